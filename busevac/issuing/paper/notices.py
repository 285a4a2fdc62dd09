"""What residents are told of an issued plan: on a notice, and in a short text for an SMS or the radio."""

from collections import defaultdict
from typing import NamedTuple

from busevac.exports.languages import N_, Language, Phrase
from busevac.exports.printing import Printing
from busevac.issuing.issued import Issued
from busevac.model.plan import Leg
from busevac.model.zone_findings import WITHOUT_A_BUS
from busevac.views.zone_scene import Patch


class _Service(NamedTuple):
    first_min: int
    last_min: int
    due_min: int  # by which the plan expects everyone
    shelters: list[str]


class Announcements:
    def __init__(self, issued: Issued, words: Language) -> None:
        self._issued, self._words, self._labels = issued, words, issued.labels_in(words)
        self.leaves_people_out = bool(issued.verdict.of_kind(*WITHOUT_A_BUS))  # of the zone
        self._calls: dict[str, dict[str | None, list[Leg]]] = defaultdict(lambda: defaultdict(list))
        for turnout, routes in issued.legs.items():
            for leg in (leg for legs in routes.values() for leg in legs):
                if leg.boarding and leg.bay_min >= issued.from_min:
                    self._calls[leg.destination][turnout].append(leg)

    def on_notice(self, pickup: str) -> list[Phrase] | None:
        """When buses run, and where they go."""
        say = self._words.say
        if not (service := self._service(pickup)):
            return None
        first, last, due = (self._issued.clock_in(self._words, minute) for minute in service[:3])
        if service.due_min > service.first_min:
            when = N_("Come as early as you can, and by {due} at the latest. The first bus comes at {first}.")
        elif first != last:
            when = N_("Be there by {first}. The last bus comes at {last}.")
        else:
            when = N_("Buses come at {last}. Be there by then.")
        return [
            say(when, first=first, last=last, due=due),
            say(N_("You will be taken to {shelters}."), shelters=self._shelters(service)),
            *self.last_time(pickup),
            *self._shortfall(pickup),
        ]

    def short_text(self, pickup: str, printing: Printing) -> str:
        words, place = self._words, self._labels[pickup]
        say = words.say
        if service := self._service(pickup):
            first, last, due = (self._issued.clock_in(words, minute) for minute in service[:3])
            if service.due_min > service.first_min:
                when = N_("Be at {place} early, by {due} at the latest. Buses go to {shelters} from {first}.")
            elif first != last:
                when = N_("Be at {place} by {first}. Buses go to {shelters} until {last}.")
            else:
                when = N_("Bus from {place} to {shelters} at {last}.")
            said = [say(when, place=place, shelters=self._shelters(service), first=first, last=last, due=due)]
            said += self.last_time(pickup) + self._shortfall(pickup)
        else:
            said = [say(N_("No bus will call at {place}."), place=place), *self.last_time(pickup)]
        opening = say(N_("EVACUATION."))
        if printing.date:
            opening = say(N_("EVACUATION on {date}."), date=words.date(printing.date))
        said = [
            *[say(N_("EXERCISE. This is not a real evacuation."))] * bool(self._issued.exercise),
            opening,
            *said,
            *[say(N_("For help ring {phone}."), phone=printing.phone)] * bool(printing.phone),
        ]
        said.append(say(N_("plan {mark}"), mark=self._issued.mark))
        own, english = (" ".join(getattr(p, side).unescape() for p in said) for side in ("own", "english"))
        return f"{own}\n{english}" if words.with_english and own != english else own

    def _service(self, pickup: str) -> _Service | None:
        """The plan fills its buses from the first, so only those who come by then are sure of a seat.

        With an arrival curve, it waits for those who come by the curve's end.
        """
        if not (turnouts := list(self._calls[pickup].values())):
            return None
        legs = sorted((leg for legs in turnouts for leg in legs), key=lambda leg: leg.bay_min)
        last_min = min(max(leg.bay_min for leg in own) for own in turnouts)
        scenario = self._issued.scenario
        curve = scenario.arrivals_at(scenario.pickups_by_id[pickup])
        due_min = min(last_min, next((minute for minute, percent in curve if percent == 100), 0))
        return _Service(legs[0].bay_min, last_min, due_min, list(dict.fromkeys(leg.shelter for leg in legs)))

    def _shelters(self, service: _Service) -> Phrase:
        return self._words.listed(map(self._labels.__getitem__, service.shelters), "or")

    def last_time(self, pickup: str) -> list[Phrase]:
        if (minute := dict(self._issued.routes.last_times).get(pickup)) is None:
            return []
        time = self._issued.clock_in(self._words, minute)
        return [self._words.say(N_("After {time} no bus can get out from here."), time=time)]

    def _shortfall(self, pickup: str) -> list[Phrase]:
        is_short = self.leaves_people_out or pickup in self._issued.plan.left_behind
        return [self._words.say(N_("These buses cannot take everyone."))] if is_short else []


def patches_in(issued: Issued) -> list[Patch]:
    pickups = issued.scenario.pickups_by_id
    return [Patch(pickups[c.pickup], *c[1:]) for c in issued.routes.catchments if c.pickup in pickups]
