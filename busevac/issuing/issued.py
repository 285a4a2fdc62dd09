"""An issued plan: everything that its sheets are printed from. It never changes."""

import datetime
import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal, NamedTuple

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field

from busevac.analysis.replay import Likely
from busevac.exports.languages import N_, Language, Phrase
from busevac.issuing.issued_routes import IssuedRoutes
from busevac.model.findings import Finding, worst_first
from busevac.model.legs import legs_by_bus
from busevac.model.plan import Leg, Plan
from busevac.model.privacy import personal_pickups
from busevac.model.records import UNLESS_NONE
from busevac.model.scenario import Scenario
from busevac.simulation.kept_tests import traffic_findings
from busevac.verdict.judging import findings_of_the_count, own_findings
from busevac.verdict.verdict import Verdict
from busevac.views.basemap import Basemap

_SOON_MIN = 10


class Call(NamedTuple):
    """One line of the call list, to be read aloud."""

    kind: Literal["bus", "pickup", "shelter"]
    id: str
    who: str
    text: str
    by_min: int | None = None  # when it must have been made; an older file does not say
    part: int = 0  # so many calls to the same person come before it
    unsaid: int = 0  # after it, the driver has still not heard of so many of the last stops
    is_urgent: bool = False  # a bus is heading into danger, or a shelter must open

    def is_due(self, now_min: int) -> bool:
        return (self.by_min or 0) <= now_min + _SOON_MIN

    @property
    def person(self) -> str:
        return f"{self.kind}:{self.id}"

    @property
    def key(self) -> str:
        """No other line of its list has it."""
        return f"{self.kind} {self.part + 1}:{self.id}" if self.part else self.person


class Replacement(BaseModel):
    """How a re-plan stands to the plan before it."""

    model_config = ConfigDict(frozen=True)

    marks: tuple[str, ...]  # of the earlier plans, oldest first; none if they were not issued here
    at_min: int
    end_min: int | None  # of the plan that it replaces
    withdrawn: tuple[str, ...]
    buses: tuple[str, ...]  # those whose sheets changed
    sites: tuple[str, ...]  # likewise
    calls: tuple[Call, ...] = ()  # the most urgent first; an older file holds none

    @property
    def mark(self) -> str | None:
        return self.marks[-1] if self.marks else None


class Exercise(BaseModel):
    """Makes a plan a copy to practise on, and so are its re-plans."""

    model_config = ConfigDict(frozen=True)

    of: str  # the mark of the real plan
    number: int
    made_at: AwareDatetime  # so that no two share a mark, and with it a log


class About(BaseModel):
    """Enough for a list of plans, and what the sheets say beyond the plan itself."""

    model_config = ConfigDict(frozen=True)

    name: str
    start: datetime.time
    evacuation_min: int
    left_behind: int
    plan_key: str
    scenario_key: str
    times_from: Literal["table", "streets", "estimate"]
    replaces: Replacement | None
    findings: tuple[Finding, ...] | None = None
    date: Annotated[datetime.date | None, UNLESS_NONE] = None  # of the evacuation; each day has its own log
    exercise: Annotated[Exercise | None, UNLESS_NONE] = None
    likely: Annotated[Likely | None, UNLESS_NONE] = None  # of a first plan
    # An earlier release kept these sentences in place of findings.
    warnings: Annotated[tuple[str, ...], Field(exclude=True)] = ()
    why_left_behind: Annotated[tuple[str, ...], Field(exclude=True)] = ()

    @property
    def title(self) -> str:
        return f"EXERCISE {self.exercise.number}: {self.name}" if self.exercise else self.name

    @property
    def earlier_marks(self) -> tuple[str, ...]:
        return self.replaces.marks if self.replaces else ()

    @property
    def version(self) -> int:
        return 1 + max(len(self.earlier_marks), bool(self.replaces))

    @property
    def in_brief(self) -> str:
        words = f"{self.date:%a %d %b %Y}, " if self.date else ""
        words += f"{clock(self.start, 0)} to {clock(self.start, self.evacuation_min)}"
        if self.replaces:
            earlier = self.replaces.mark or "an earlier plan"
            words += f", replaces {earlier} from {clock(self.start, self.replaces.at_min)}"
        return words + (f", PARTIAL: {self.left_behind:,} left behind" if self.left_behind else "")


@dataclass(frozen=True, eq=False)
class Issued:
    mark: str  # stands on every page, and differs whenever an order does
    issued_on: datetime.date
    about: About
    scenario: Scenario
    plan: Plan
    routes: IssuedRoutes
    basemap: Basemap
    file: bytes  # all of the above, as it is stored and passed on

    @property
    def start(self) -> datetime.time:
        return self.about.start

    @property
    def date(self) -> datetime.date | None:
        return self.about.date

    @property
    def exercise(self) -> Exercise | None:
        return self.about.exercise

    @property
    def replaces(self) -> Replacement | None:
        return self.about.replaces

    @property
    def marks(self) -> tuple[str, ...]:
        """Of its line, from the day's first plan to itself."""
        return (*self.about.earlier_marks, self.mark)

    @property
    def from_min(self) -> int:
        """The sheets of a re-plan leave out what was over by then."""
        return self.replaces.at_min if self.replaces else 0

    @cached_property
    def legs(self) -> dict[str | None, dict[str, list[Leg]]]:
        """By turnout and bus."""
        return {turnout: legs_by_bus(self.plan, self.scenario, turnout) for turnout in self.plan.turnouts}

    @cached_property
    def homes(self) -> frozenset[str]:
        return frozenset(pickup.id for pickup in self.scenario.pickups if pickup.door)

    @cached_property
    def personal(self) -> frozenset[str]:
        return personal_pickups(self.scenario)

    @property
    def verdict(self) -> Verdict:
        """As it was issued, and with any traffic test that it has failed."""
        findings = (*self._findings, *traffic_findings(self.plan, self.scenario))
        return Verdict(self.plan, self.scenario, worst_first(findings))

    @property
    def why_unusable(self) -> str:
        """Earlier releases issued plans that send people to a shelter in the zone. Else it is empty."""
        if self.about.findings is not None or not (found := self.verdict.of_kind("shelter_in_zone")):
            return ""
        return (
            f"The orders and notices of plan {self.mark} are not printed again: {found[0].fact} "
            "Plan again, and issue the new plan. The summary can be printed, as a record."
        )

    @cached_property
    def _findings(self) -> tuple[Finding, ...]:
        about = self.about
        if about.findings is not None:
            return about.findings
        own = tuple(own_findings(self.plan, self.scenario, about.why_left_behind))
        warned = (Finding.of_message("warning", text) for text in about.warnings if text not in map(str, own))
        return (*findings_of_the_count(self.plan, self.scenario), *own, *warned)

    def labels_in(self, words: Language) -> dict[str, Phrase]:
        """Only a zone's pickups that are named after a street are translated. The rest is the planner's."""
        streets, zone = {label.name for label in self.basemap.labels}, self.scenario.zone
        return {
            site: words.place(label)
            if zone and site in zone.pickups and any(street in label for street in streets)
            else words.verbatim(label)
            for site, label in self.scenario.labels.items()
        }

    def clock_in(self, words: Language, minute: int) -> str | Phrase:
        time, _, later = self.clock(minute).partition(" (day ")
        return words.say(N_("{time} (day {n})"), time=time, n=later.rstrip(")")) if later else time

    def clock(self, minute: int) -> str:
        return clock(self.start, minute)


def clock(start: datetime.time, minute: int) -> str:
    days, minute = divmod(start.hour * 60 + start.minute + minute, 24 * 60)
    return f"{minute // 60:02}:{minute % 60:02}" + (f" (day {days + 1})" if days else "")


def plan_key(plan: Plan) -> str:
    """The same for the same orders, however they were found."""
    at_min = plan.revision.at_min if plan.revision else None
    return hashlib.sha256(json.dumps([plan.trips, plan.times, at_min]).encode()).hexdigest()[:20]


def scenario_key(scenario: Scenario) -> str:
    """Fields that later releases add do not change it, nor do its start and the name of its street map."""
    stated = scenario.model_dump_json(exclude_defaults=True, exclude={"street_map", "start"})
    return hashlib.sha256(stated.encode()).hexdigest()[:20]
