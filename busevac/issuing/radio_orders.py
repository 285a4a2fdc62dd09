"""What a driver is told, who holds only the old sheet: all that is different, and nothing else."""

from collections.abc import Iterator
from difflib import SequenceMatcher
from itertools import groupby, takewhile

import shapely

from busevac.exports.languages import ENGLISH
from busevac.issuing.order_changes import OrderChanges
from busevac.issuing.way_out import way_out_in
from busevac.model.closure import Closure
from busevac.model.plan import Leg
from busevac.model.route import Route
from busevac.model.words import counted, listed
from busevac.streets.osm_rules.names import spoken

_NEAR_DEGREES = 2e-4  # about 20 m
_MOST_STREETS = 4  # of a route; more are not remembered
_ALL = 10**6  # no list is cut short


class RadioOrders:
    """For one bus."""

    def __init__(self, bus: str, changes: OrderChanges) -> None:
        self._bus, self._changes, self._revision = bus, changes, changes.revision
        made, self._old = changes.held.sheets.get(bus, ([], []))
        self._new, sheet = changes.ahead(bus), [*made, *self._old]
        self._label, self._clock = changes.label, changes.clock
        self._known_sites = {leg.destination for leg in sheet} - changes.described_anew
        self._known_ways = {(leg.origin, leg.destination): leg.route for leg in sheet}
        self._due_min = 0  # when the first difference takes effect

    def said(self) -> tuple[int, str]:
        """The minute by which the driver must hear it, and the words. None at all if no call is needed."""
        sentences = list(self._orders()) if self._has_new_orders() else []
        sentences += self._notes()
        return self._due_min, " ".join(sentences)

    def _has_new_orders(self) -> bool:
        bus, revision, changes = self._bus, self._revision, self._changes
        if revision.calls is not None and bus not in revision.withdrawn and changes.held.sheets:
            return bus in revision.calls
        is_newly_stranded = bus in revision.stranded.keys() - changes.old.revision.stranded.keys()
        return (
            is_newly_stranded
            or bus in changes.breakdowns
            or _sites(self._old) != _sites(self._new)
            or self._is_diverted()
            or (not changes.held.sheets and bus in (*changes.legs, *revision.withdrawn))
        )

    def _is_diverted(self) -> bool:
        turned = self._new[0].diversion if self._new else None
        before = self._old[0].diversion if self._old else None
        return bool(turned and turned.at_min == self._revision.at_min and turned != before)

    def _orders(self) -> Iterator[str]:
        self._due_min = self._revision.at_min
        if not self._new:
            yield self._stop()
            return
        sentences: list[tuple[Leg, str]] = []
        for tag, old, new, before in self._differences():
            if tag == "equal":
                sentences += sorted(self._same_stops(old, new), key=lambda said: said[0].bay_min)
            else:
                sentences.append(((new or old)[0], self._other_stops(old, new, before)))
        if not sentences:  # its route is not known
            closed = listed([closure.label for closure in self._changes.scenario.closures], most=_ALL)
            sentences = [(self._new[0], f"Keep off {closed}." if closed else "Keep to the new sheet.")]
        first = sentences[0][0]
        self._due_min = first.leaves_min if first.leaves_min >= self._due_min else first.bay_min
        if self._is_diverted():
            self._due_min = -1
        yield from (sentence for _, sentence in sentences)

    def _differences(self) -> Iterator[tuple[str, list[Leg], list[Leg], Leg | None]]:
        """Runs of old and new stops, each with the stop before it. A shared beginning is always kept."""
        old, new = _sites(self._old), _sites(self._new)
        same = sum(takewhile(bool, (a == b for a, b in zip(old, new, strict=False))))
        yield "equal", self._old[:same], self._new[:same], None
        for tag, a, b, c, d in SequenceMatcher(None, old[same:], new[same:], autojunk=False).get_opcodes():
            before = self._new[same + c - 1] if same + c else None
            yield tag, self._old[same + a : same + b], self._new[same + c : same + d], before

    def _other_stops(self, old: list[Leg], new: list[Leg], before: Leg | None) -> str:
        dropped = listed([self._label(leg.destination) for leg in old], most=_ALL)
        after = f"After {self._at(before)}, " if before else ""
        if not new:
            return _capital(
                after + ("make no more trips." if before is self._new[-1] else f"leave out {dropped}.")
            )
        if not before and self._is_diverted():
            opening = self._turning(new[0]) + "Go"
        elif not before:
            opening = f"Leave {self._label(new[0].origin)} at {self._clock(new[0].leaves_min)} and go"
            opening = opening if new[0].leaves_min >= self._revision.at_min else "Go"
        elif old or new[-1] is self._new[-1]:
            opening = f"{after}{'go' if old else 'also go'}"
        else:  # its sheet has another stop next, perhaps the shelter of those on board
            postponed = self._new[self._new.index(new[-1]) + 1].destination
            opening = f"{after}do not go to {self._label(postponed)} yet, but first"
        if len(old) == len(new) == 1:
            return f"{opening} not to {dropped}, but to {self._new_stop(new[0])}."
        stops = "; then to ".join(map(self._new_stop, new))
        return f"{opening} to {stops}." + (f" That replaces {dropped}." if old else "")

    def _same_stops(self, old: list[Leg], new: list[Leg]) -> Iterator[tuple[Leg, str]]:
        """Later times before the first difference are left out: the driver is late, or will wait."""
        pairs = list(zip(old, new, strict=True))
        for was, leg in pairs:
            goal = self._label(leg.destination)
            if leg is self._new[0] and self._is_diverted():
                yield leg, f"{self._turning(leg)}Go to {goal} for {self._clock(leg.bay_min)}{self._by(leg)}."
            elif was.origin != leg.origin and (by := self._by(leg)):
                yield leg, f"From {self._label(leg.origin)}, go to {goal}{by}."
            elif was.origin == leg.origin and (closed := self._closed(was, leg)) and (by := self._by(leg)):
                yield leg, f"{closed} From {self._label(leg.origin)}, go to {goal}{by}."
            if leg.boarding != was.boarding:
                yield leg, f"At {goal} take {leg.boarding:,}, not {was.boarding:,}."
        if pairs and new[0] is self._new[0]:
            pairs = pairs[sum(takewhile(bool, (not _is_sooner(*pair) for pair in pairs))) :]
        for minutes, alike in groupby(pairs, lambda pair: pair[1].bay_min - pair[0].bay_min):
            (was, leg), *others = alike
            shift = f"{abs(minutes):,} min {'earlier' if minutes < 0 else 'later'}"
            if minutes:
                also = f", and so for the next {counted(len(others), 'stop') if others[1:] else 'stop'}"
                yield leg, f"Be at {self._at(leg)}, {shift}{also * bool(others)}."
            elif _is_sooner(was, leg):
                yield leg, f"Leave {self._label(leg.origin)} at {self._clock(leg.leaves_min)}."

    def _stop(self) -> str:
        bus, changes, revision = self._bus, self._changes, self._revision
        if breakdown := changes.breakdowns.get(bus):
            rows = (row for row in changes.plan.trips if row.pickup == breakdown.pickup)
            coming = sorted((r.at_pickup_min, r.bus) for r in rows if r.at_pickup_min >= revision.at_min)
            if breakdown.pickup in breakdown.people:
                return (
                    f"Let those on board off, to wait at {self._label(breakdown.pickup)}. Make no more trips."
                )
            fetching = listed([f"{other} at {self._clock(minute)}" for minute, other in coming], most=_ALL)
            help_ = f"They are fetched by {fetching}." if coming else "No bus can fetch them yet."
            return f"Stay with those on board. {help_}"
        first = way_out_in(ENGLISH, bus, changes.plan, changes.scenario)
        if bus in revision.stranded:
            why = (
                "There is no shelter for those on board"
                if revision.stranded[bus]
                else "Do not finish this trip"
            )
            order = f"{why}. Stop in a safe place."
        elif bus in revision.withdrawn:
            order = "Make no more trips."
        elif changes.scenario.closures or changes.scenario.cut:  # the way back may lead through one
            order = "No more trips. Stand by in a safe place, and keep off the closed roads."
        else:
            order = "No more trips. Go back to your last stop and stand by."
        return f"{first.own.unescape()} {order}" if first else order

    def _notes(self) -> Iterator[str]:
        """What is new about the pickups, whether or not its stops change."""
        for leg in self._new:
            if leg.destination in self._changes.described_anew - self._known_sites:
                self._due_min = self._due_min or leg.leaves_min
                yield f"New for {self._at(leg)}{self._details(leg) or ': no special needs'}."
        legs = self._changes.legs.get(self._bus, [])
        for site in dict.fromkeys(leg.origin for leg in legs if leg.leaves_min >= self._revision.at_min):
            old, new = self._changes.deadlines.get(site, (None, None))
            if new is not None and (old is None or new < old):
                self._due_min = self._due_min or new
                yield f"Be gone from {self._label(site)} by {self._clock(new)}."

    def _at(self, leg: Leg) -> str:
        return f"{self._label(leg.destination)} at {self._clock(leg.bay_min)}"

    def _new_stop(self, leg: Leg) -> str:
        take = f" and take {leg.boarding:,}" if not leg.to_shelter else ""
        site = self._label(leg.destination) + self._details(leg)
        return f"{site} for {self._clock(leg.bay_min)}{self._by(leg)}{take}"

    def _details(self, leg: Leg) -> str:
        """Of a pickup that is not on the sheet, once."""
        scenario = self._changes.scenario
        if leg.destination in self._known_sites or leg.to_shelter:
            return ""
        self._known_sites.add(leg.destination)
        pickup = scenario.pickups_by_id[leg.destination]
        details = []
        if door := pickup.door:
            details += [door.address, door.resident, door.phone and f"telephone {door.phone}", door.note]
        for breakdown in (
            it for it in self._revision.breakdowns if it.pickup == pickup.id and pickup.id not in it.people
        ):
            ends = self._label(breakdown.origin), self._label(breakdown.destination)
            details.append(f"{breakdown.driven_min:,} min from {ends[0]} on the way to {ends[1]}")
        details.append(pickup.note)
        if pickup.needs:
            details.append(f"needs {listed(pickup.needs)}")
        if pickup.clear_by_min is not None and pickup.id not in self._changes.deadlines:
            details.append(f"be gone by {self._clock(pickup.clear_by_min)}")
        return f" ({words})" if (words := ", ".join(filter(None, details))) else ""

    def _turning(self, leg: Leg) -> str:
        """Why the bus cannot drive on, and how it turns."""
        assert leg.diversion
        scenario, goal = self._changes.scenario, leg.diversion.instead_of
        why = self._closed(self._old[0], leg) if self._old else ""
        if (leg.origin, goal) in scenario.cut_legs:
            why = f"The road to {self._label(goal)} is cut."
        elif any(shelter.id == goal and not shelter.open for shelter in scenario.shelters):
            why = f"{self._label(goal)} is shut."
        turn = "Change course now." if leg.diversion.position else f"Turn back to {self._label(leg.origin)}."
        return f"{why} {turn} ".lstrip()

    def _closed(self, was: Leg, leg: Leg) -> str:
        """Names the closures on the old route, unless the new one is the same."""
        old, new = was.route, leg.route
        if not (old and new and self._changes.scenario.closures) or old.is_same_line(new):
            return ""
        names = list(dict.fromkeys(c.label for c in self._changes.scenario.closures if _meets(c, old)))
        return f"Closed: {listed(names, most=_ALL)}." if names else ""

    def _by(self, leg: Leg) -> str:
        """The longest streets of a route that is not on the sheet, in driving order. Each is told once."""
        route, way = leg.route, (leg.origin, leg.destination)
        known = self._known_ways.get(way)
        if not route or (known and known.is_same_line(route)):
            return ""
        self._known_ways[way] = route
        old = {spoken(step.street) for step in known.directions} if known else set()
        metres: dict[str, int] = {}
        for step in (step for step in route.directions if step.street):
            metres[spoken(step.street)] = metres.get(spoken(step.street), 0) + step.metres
        told = sorted(metres, key=lambda street: (street in old, -metres[street]))[:_MOST_STREETS]
        if not told and known and route.directions:  # streets with no names
            return f" ({', '.join(f'{step.action.lower()} {step.metres:,} m' for step in route.directions)})"
        return f" by {listed([street for street in metres if street in told])}" if told else ""


def _sites(legs: list[Leg]) -> list[str]:
    return [leg.destination for leg in legs]


def _is_sooner(was: Leg, leg: Leg) -> bool:
    return leg.bay_min < was.bay_min or leg.leaves_min < was.leaves_min


def _capital(words: str) -> str:
    return words[:1].upper() + words[1:]


def _meets(closure: Closure, route: Route) -> bool:
    shape = shapely.Polygon(closure.points) if closure.kind == "area" else shapely.MultiPoint(closure.points)
    return bool(shapely.LineString(route.points).distance(shape) < _NEAR_DEGREES)
