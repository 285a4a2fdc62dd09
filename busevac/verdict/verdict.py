"""A plan's findings, and what may therefore be claimed of it."""

from dataclasses import dataclass
from typing import Any

from busevac.analysis.safety import nine_in_ten_safe_min
from busevac.errors import InputError
from busevac.model.findings import IN_HEADLINE, Finding, Level
from busevac.model.legs import people_by_site
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.model.words import counted, duration, proof_of

_WEAKENS_THE_PROOF = {
    "estimate": "they are straight-line estimates",
    "ran_late": "the buses did not keep them in the traffic test",
}
_IN_DOUBT = (
    "estimate",
    "roads_unchecked",
    "in_the_hazard",
    "unclear_needs",
    "unplaced_shelter",
    "gone_too_soon",
)  # whether it comes true


@dataclass(frozen=True)
class Verdict:
    plan: Plan
    scenario: Scenario
    findings: tuple[Finding, ...]  # the worst first

    def of_level(self, *levels: Level) -> list[Finding]:
        return [finding for finding in self.findings if finding.level in levels]

    def of_kind(self, *kinds: str) -> list[Finding]:
        return [finding for finding in self.findings if finding.kind in kinds]

    @property
    def caveats(self) -> list[Finding]:
        """Whoever reads the evacuation time must read these too."""
        return self.of_level("stops") + self.of_kind(*IN_HEADLINE)

    @property
    def leaves_people_out(self) -> bool:
        return any(finding.kind != "ran_late" for finding in self.caveats)

    @property
    def is_proven_best(self) -> bool:
        """With nothing to take the worth from its proof."""
        doubts = self.caveats or self.of_kind(*_WEAKENS_THE_PROOF)
        return self.plan.status == "optimal" and not doubts

    def claim(self, when: str = "") -> str:
        """Who is safe. `when` replaces “after 46 min”."""
        when, zone = when or f"after {duration(self.plan.evacuation_min)}", self.scenario.zone
        if self.of_level("stops"):
            return "This plan must not be used."
        if not self.leaves_people_out:
            who = " at the pickups" if not zone else " who needs a bus" * (zone.share_percent < 100)
            is_safe = "is planned to be safe" if self.caveats or self.of_kind(*_IN_DOUBT) else "is safe"
            return f"Everyone{who} {is_safe} {when}."
        unsafe = [site for finding in self.of_kind("shelter_in_zone") for site in finding.sites]
        housed = (people_by_site(self.plan.trips_in(turnout)) for turnout in self.plan.turnouts)
        safe = self.plan.carried - max(sum(people[site] for site in unsafe) for people in housed)
        return (
            f"{counted(safe, 'person is', 'people are')} safe {when}."
            if safe
            else "Nobody is brought to safety."
        )

    def headline(self, when: str = "") -> str:
        return " ".join([self.claim(when), *(finding.fact for finding in self.caveats)])

    def nine_in_ten_safe_min(self, turnout: str | None = None) -> int | None:
        """None if it is not known of whom that would be nine tenths, or the times have failed a test."""
        if self.of_kind("shelter_in_zone", "unserved", "part_counted", "ran_late"):
            return None
        return nine_in_ten_safe_min(self.plan, self.scenario, turnout)

    @property
    def proof(self) -> str:
        """How good the plan is known to be."""
        weak = [_WEAKENS_THE_PROOF[finding.kind] for finding in self.of_kind(*_WEAKENS_THE_PROOF)]
        if self.plan.status != "optimal" or not (weak or self.leaves_people_out):
            return proof_of(self.plan)
        best = "No plan moves more people, or as many sooner" if self.plan.partial else "No plan is quicker"
        if weak:
            return f"{best} by these times, but {' and '.join(dict.fromkeys(weak))}."
        return f"{best}{'' if self.plan.partial else ' for these people'}."

    def require_no_stop(self) -> None:
        if stops := self.of_level("stops"):
            raise InputError(f"Nothing was written. {' '.join(map(str, stops))}")

    def to_dict(self, *, without: tuple[str, ...] = ()) -> dict[str, Any]:
        findings = [
            {"level": each.level, "kind": each.kind, "fact": each.fact, "remedy": each.remedy}
            for each in self.findings
            if each.kind not in without
        ]
        return {"headline": self.headline(), "findings": findings}
