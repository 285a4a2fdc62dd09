"""What a driver is told: the next move, and later moves in calls of their own."""

from collections.abc import Iterator
from functools import cached_property
from itertools import takewhile

import shapely

from busevac.exports.languages import ENGLISH
from busevac.issuing.issued import Call
from busevac.issuing.order_changes import OrderChanges
from busevac.issuing.speech import fits, in_calls
from busevac.issuing.way_out import way_out_in
from busevac.model.closure import Closure
from busevac.model.plan import Leg
from busevac.model.records import Position
from busevac.model.route import Route
from busevac.model.words import listed
from busevac.streets.osm_rules.names import MOST_STREETS, main_streets

_NEAR_DEGREES = 2e-4  # about 20 m
_ALL = 10**6  # no list is cut short


class RadioOrders:
    """For one bus. A call replaces the driver's orders from its first leg on, and says what follows it."""

    def __init__(self, bus: str, changes: OrderChanges) -> None:
        self._bus, self._changes, self._revision = bus, changes, changes.revision
        made, self._old = changes.held.sheets.get(bus, ([], []))
        self._new, sheet = changes.ahead(bus), [*made, *self._old]
        self._label, self._clock = changes.label, changes.clock
        self._known_sites = {leg.destination for leg in sheet} - changes.described_anew
        self._known_ways = {(leg.origin, leg.destination): leg.route for leg in sheet}

    def calls(self) -> list[Call]:
        """In the order in which they are made. None at all if the driver need hear nothing."""
        calls = self._orders() if self._has_new_orders() else []
        if notes := list(self._notes()):
            due_min = min([minute for minute, _ in notes] + [call.by_min or 0 for call in calls[1:2]])
            words = " ".join(note for _, note in notes)
            calls.insert(1, self._call(words, due_min, calls[0].unsaid if calls else 0))
        said: list[Call] = []
        unsaid = len(self._new) - self._kept if self._has_new_orders() else 0
        for call in calls:
            *beginning, end = in_calls(call.text)
            said += [
                *(call._replace(text=text, unsaid=unsaid) for text in beginning),
                call._replace(text=end),
            ]
            unsaid = call.unsaid
        due_min, numbered = _ALL, []
        for part, call in reversed(list(enumerate(said))):
            due_min = min(due_min, call.by_min or 0)
            numbered.append(call._replace(part=part, by_min=due_min, is_urgent=call.is_urgent and not part))
        return numbered[::-1]

    def _call(self, text: str, by_min: int, unsaid: int = 0) -> Call:
        return Call(
            "bus", self._bus, self._bus, text, by_min=max(by_min, self._revision.at_min), unsaid=unsaid
        )

    def _has_new_orders(self) -> bool:
        bus, revision, changes = self._bus, self._revision, self._changes
        if bus in revision.refuges:
            return True
        if revision.calls is not None and bus not in revision.withdrawn and changes.held.sheets:
            return bus in revision.calls or (bus in changes.held.awaiting and len(self._new) > len(self._old))
        is_newly_stranded = bus in revision.stranded.keys() - changes.old.revision.stranded.keys()
        return (
            is_newly_stranded
            or bus in changes.breakdowns
            or bus in changes.held.awaiting
            or _sites(self._old) != _sites(self._new)
            or self._is_diverted()
            or not all(map(_is_same_road, self._old, self._new))
            or (not changes.held.sheets and bus in (*changes.legs, *revision.withdrawn))
        )

    def _is_diverted(self) -> bool:
        turned = self._new[0].diversion if self._new else None
        before = self._old[0].diversion if self._old else None
        return bool(turned and turned.at_min == self._revision.at_min and turned != before)

    @cached_property
    def _kept(self) -> int:
        """How many of its next legs stay as the driver has them."""
        same = sum(takewhile(bool, map(_needs_no_word, self._old, self._new)))
        is_all = same == len(self._old) == len(self._new) and self._bus not in self._changes.held.awaiting
        return 0 if self._is_diverted() or is_all else same

    @cached_property
    def _resumed(self) -> int:
        """How many of its last legs do: whole trips, after at least one new leg."""
        old, new = self._old[self._kept :], self._new[self._kept + 1 :]
        same = sum(takewhile(bool, map(_needs_no_word, old[::-1], new[::-1])))
        return next((n for n in range(same, 0, -1) if self._new[-n - 1].to_shelter), 0)

    def _orders(self) -> list[Call]:
        kept, at_min = self._kept, self._revision.at_min
        was = self._old[kept] if kept < len(self._old) else None
        if not self._new:
            calls = [self._call(self._stop(), was.leaves_min if was else at_min)]
        elif kept == len(self._new):
            last = self._new[-1]
            calls = [self._call(f"After {self._at(last)}, make no more trips.", last.done_min)]
        else:
            calls = list(self._moves(was))
        if self._is_in_the_hazard or (was and self._is_in_danger(was)):
            calls[0] = calls[0]._replace(by_min=at_min - self._revision.notice_min, is_urgent=True)
        return calls

    def _moves(self, was: Leg | None) -> Iterator[Call]:
        """As many whole trips to a call as fit. A bus that must turn hears only of the trip that it is on.

        Rather than leave a loaded bus waiting for the next call, it names fewer streets, if all are safe.
        """
        start, end, scenario = self._kept, len(self._new) - self._resumed, self._changes.scenario
        fewest = MOST_STREETS if scenario.closures or scenario.hazard else 1
        wordings = {n: self._phrases(self._new[n]) for n in range(start, end)}
        opening = self._why(was)
        while start < end:
            first, stops = self._new[start], range(start + 1, end + 1)
            for streets in range(MOST_STREETS, fewest - 1, -1):
                phrases = {n: by_streets[streets] for n, by_streets in wordings.items()}
                texts = {stop: opening + self._sentence(start, stop, phrases) for stop in stops}
                fitting = [stop for stop in stops if fits(texts[stop])] or [start + 1]
                if whole := [stop for stop in fitting if self._new[stop - 1].to_shelter]:
                    break
            stop = (whole[:1] if self._turns(start) else whole)[-1] if whole else fitting[-1]
            due_min = min(first.leaves_min, max(first.free_min, was.leaves_min)) if was else first.leaves_min
            due_min = self._revision.at_min if self._turns(start) else due_min
            yield self._call(texts[stop], due_min, len(self._new) - stop if stop < end else 0)
            start, opening, was = stop, "", None

    def _turns(self, place: int) -> bool:
        return not place and self._is_diverted()

    def _sentence(self, start: int, stop: int, phrases: dict[int, str]) -> str:
        first = self._new[start]
        verb = "take your passengers" if first.to_shelter and first.people else "go"
        clauses = [f"{self._setting_off(start)} {verb} {phrases[start]}"]
        for place in range(start + 1, stop):
            leg, before = self._new[place], self._new[place - 1]
            when = f"at {self._clock(leg.leaves_min)} " * (leg.leaves_min > before.done_min)
            clauses.append(f"then {when}{phrases[place]}")
        if stop + self._resumed < len(self._new):
            clauses.append("then wait for our call")
        elif self._resumed:
            clauses.append(f"then go on as before, from {self._at(self._old[-self._resumed])}")
        else:
            clauses.append("then stand by")
        return "; ".join(clauses) + "."

    def _setting_off(self, place: int) -> str:
        leg, revision = self._new[place], self._revision
        time, origin = self._clock(leg.leaves_min), self._label(leg.origin)
        if not (self._turns(place) and leg.diversion):
            return f"From {origin} at {time}," if leg.leaves_min >= revision.at_min else "Drive on, and"
        is_at_once = not revision.notice_min or self._is_in_closed_area or self._is_in_the_hazard
        when = "Now" if is_at_once else f"At {self._clock(revision.at_min)}"
        turn = "change course and" if leg.diversion.position else f"turn back to {origin}, and from there"
        return f"{when} {turn}"

    def _phrases(self, leg: Leg) -> dict[int, str]:
        """By the number of streets named. Ask in driving order, as routes and details are told once."""
        goal, way = f"to {self._label(leg.destination)}{self._details(leg)}", (leg.origin, leg.destination)
        take = f" and take {leg.boarding:,}" * (not leg.to_shelter)
        known, self._known_ways[way] = self._known_ways.get(way), leg.route
        return {most: goal + _by(leg.route, known, most) + take for most in range(1, MOST_STREETS + 1)}

    def _why(self, was: Leg | None) -> str:
        """A sentence and a space, or nothing."""
        scenario, cause = self._changes.scenario, was and self._obstacle(was)
        trip = self._old[self._kept :]
        goal = next((leg.destination for leg in trip if leg.to_shelter), None)
        if not cause and any(shelter.id == goal and not shelter.open for shelter in scenario.shelters):
            cause = f"{self._label(goal or '')} is shut"
        if self._is_in_the_hazard:
            return "The hazard is close: do not stop. "
        if halt := self._halt():
            return f"{halt}: {cause}. " if cause else f"{halt}. "
        return f"{cause[0].upper()}{cause[1:]}. " if cause else ""

    def _halt(self) -> str:
        """What the bus must do during the notice, if it cannot go on."""
        revision = self._revision
        if self._bus not in revision.halted or not self._old:
            return ""
        if self._is_in_closed_area:
            return "Get out of the closed area"
        is_at_once = revision.halted[self._bus] <= revision.at_min - revision.notice_min
        return "Stop at once" if is_at_once else f"Do not leave {self._label(self._old[0].origin)} yet"

    def _obstacle(self, was: Leg) -> str:
        """On the road that the driver was to take."""
        scenario = self._changes.scenario
        if (was.origin, was.destination) in scenario.cut_legs:
            return f"the road to {self._label(was.destination)} is cut"
        new = self._new[self._kept].route if self._kept < len(self._new) else None
        is_kept = was.route and new and was.route.is_same_line(new)
        closures = (c for c in scenario.closures if was.route and not is_kept and _meets(c, was.route))
        names = list(dict.fromkeys(closure.label for closure in closures))
        if names:
            return f"{listed(names, most=2)} {'are' if names[1:] else 'is'} closed"
        trip = [*takewhile(lambda leg: not leg.to_shelter, self._old[self._kept :])]
        goal = self._revision.caught.get(self._bus)
        is_caught = goal in _sites(self._old[self._kept : self._kept + len(trip) + 1])
        return f"your road to {self._label(goal or '')} is no longer safe" if is_caught else ""

    def _is_in_danger(self, was: Leg) -> bool:
        is_under_way = not self._kept and was.leaves_min <= self._revision.at_min
        return self._bus in self._revision.halted or bool(is_under_way and self._obstacle(was))

    @cached_property
    def _turns_at(self) -> list[Position]:
        turns = (way.diversion for way in self._revision.underway if way.bus == self._bus and way.diversion)
        return [turn.position for turn in turns if turn.at_min == self._revision.at_min and turn.position]

    @cached_property
    def _is_in_closed_area(self) -> bool:
        closures, at_min = self._changes.scenario.closures, self._revision.at_min
        closed = (c for c in closures if c.kind == "area" and (c.from_min or 0) <= at_min)
        areas = [shapely.Polygon(c.points, c.holes) for c in closed]
        return any(shapely.contains_xy(area, *place) for area in areas for place in self._turns_at)

    @cached_property
    def _is_in_the_hazard(self) -> bool:
        hazard = self._changes.scenario.hazard
        return bool(
            hazard and self._turns_at and hazard.lost_at(self._turns_at).min() <= self._revision.at_min
        )

    def _stop(self) -> str:
        bus, changes, revision = self._bus, self._changes, self._revision
        if breakdown := changes.breakdowns.get(bus):
            rows = (row for row in changes.plan.trips if row.pickup == breakdown.pickup)
            coming = sorted((r.at_pickup_min, r.bus) for r in rows if r.at_pickup_min >= revision.at_min)
            if breakdown.pickup in breakdown.people:
                return (
                    f"Let those on board off, to wait at {self._label(breakdown.pickup)}. Make no more trips."
                )
            fetching = listed([f"{other} at {self._clock(minute)}" for minute, other in coming], most=4)
            help_ = f"They are fetched by {fetching}." if coming else "No bus can fetch them yet."
            return f"Stay with those on board. {help_}"
        first = way_out_in(ENGLISH, bus, changes.plan, changes.scenario)
        if bus in revision.stranded:
            why = "there is no shelter for those on board" if revision.stranded[bus] else "this trip is off"
            order = f"Stop in a safe place: {why}."
        elif bus in revision.withdrawn:
            order = "Make no more trips."
        elif changes.scenario.hazard:
            order = "No more trips: stand by in a safe place, away from the hazard."
        elif changes.scenario.closures or changes.scenario.cut:  # the way back may lead through one
            order = "No more trips: stand by in a safe place, and keep off the closed roads."
        else:
            order = "No more trips: go back to your last stop and stand by."
        if first:
            return f"{first.own.unescape()} {order}"
        if revision.notice_min:  # until then it may have people to deliver
            order = f"From {self._clock(revision.at_min)}, {order[0].lower()}{order[1:]}"
        return f"{halt}. {order}" if (halt := self._halt()) else order

    def _notes(self) -> Iterator[tuple[int, str]]:
        """What is new about its pickups and last times, even if its stops stay, and when it is due."""
        for leg in self._new:
            if leg.destination in self._changes.described_anew - self._known_sites:
                yield leg.leaves_min, f"New for {self._at(leg)}{self._details(leg) or ': no special needs'}."
        legs, deadlines = self._changes.legs.get(self._bus, []), dict[str, int]()
        for leg in (leg for leg in legs if leg.leaves_min >= self._revision.at_min):
            old, new = self._changes.deadlines.get(leg.origin, (None, None))
            is_known = (leg.origin, leg.destination) in self._known_ways
            last = self._changes.sooner_start(leg) if is_known else None
            if new is not None and (old is None or new < old):
                last = self._changes.gone_by(leg)
            if last is not None:
                deadlines.setdefault(f"from {self._label(leg.origin)} by {self._clock(last)}", last)
        if deadlines:
            yield min(deadlines.values()), f"Be gone {listed(list(deadlines), most=_ALL)}."

    def _at(self, leg: Leg) -> str:
        return f"{self._label(leg.destination)} at {self._clock(leg.bay_min)}"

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
        if pickup.id in self._changes.last_times and pickup.id not in self._changes.deadlines:
            onward = (out for out in self._new if out.origin == pickup.id and out.leaves_min >= leg.done_min)
            last = next(map(self._changes.gone_by, onward), self._changes.last_times[pickup.id])
            details.append(f"be gone by {self._clock(last)}")
        return f" ({words})" if (words := ", ".join(filter(None, details))) else ""


def _by(route: Route | None, known: Route | None, most: int) -> str:
    """Nothing of a route that the driver knows."""
    if not route or (known and known.is_same_line(route)):
        return ""
    if streets := main_streets(route, known, most):
        return f" by {listed(streets)}"
    turns = ", ".join(f"{step.action.lower()} {step.metres:,} m" for step in route.directions)
    return f" ({turns})" if known and turns else ""


def _sites(legs: list[Leg]) -> list[str]:
    return [leg.destination for leg in legs]


def _needs_no_word(was: Leg, leg: Leg) -> bool:
    """The same stop by the same road, and no sooner."""
    return _is_same_road(was, leg) and leg.bay_min >= was.bay_min and leg.leaves_min >= was.leaves_min


def _is_same_road(was: Leg, leg: Leg) -> bool:
    is_same_line = not (was.route and leg.route) or was.route.is_same_line(leg.route)
    return (was.origin, was.destination) == (leg.origin, leg.destination) and is_same_line


def _meets(closure: Closure, route: Route) -> bool:
    shape = shapely.Polygon(closure.points) if closure.kind == "area" else shapely.MultiPoint(closure.points)
    return bool(shapely.LineString(route.points).distance(shape) < _NEAR_DEGREES)
