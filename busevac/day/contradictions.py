"""Fits a new report to its bus's trips, and asks where it contradicts the log or the plan."""

from collections.abc import Iterator
from typing import NamedTuple

from busevac.day.bus_day import DrivenLeg
from busevac.day.clock_times import on_the_clock
from busevac.day.kinds import AT_THE_DOOR, COUNTS, KINDS, MOVES, OUT_OF_SERVICE, Report
from busevac.day.state import State
from busevac.errors import InputError
from busevac.model.words import counted

_SAME_CALL_MIN = 3  # two reports this close are likely to speak of one event
_EARLY_MIN = 15  # a bus that is earlier than this is hard to believe
_LEAP_MIN = 120  # and so is a report that lies this far ahead


class Question(NamedTuple):
    text: str
    against: int | None = None  # the report that the new one would replace
    both_can_hold: bool = True
    answers: tuple[tuple[str, Report], ...] = ()  # what may be logged in place of the report


def fitted(report: Report, state: State) -> Report:
    """With the site, the bus and the trip that it most likely speaks of, where it does not say."""
    if report.kind in AT_THE_DOOR:
        return _fitted_to_a_door(report, state)
    if report.kind == "started" and report.clock_min == state.start_min:
        raise InputError(f"The start is {on_the_clock(state.start_min)} already. For another, add its time.")
    if report.kind not in MOVES:
        return report
    site, minute = state.stated.sites.get(report.site or ""), state.minute_of(report)
    if not (day := state.buses.get(report.bus or "")) or not day.stops:
        raise InputError(
            f"{report.bus} has no trips. If it was called, tick that off first. "
            "Else report how many still wait."
        )
    if site and site.kind == "depot":
        if report.kind == "arrived" or report.amount:
            raise InputError(
                f"{state.stated.labels[site.id]} is a depot. "
                "Only an empty bus that leaves it can be reported."
            )
        return report.but(trip=None, amount=None)
    at_shelter = site.kind == "shelter" if site else report.kind == "arrived"
    if at_shelter != (report.kind == "arrived"):
        if report.amount:
            raise InputError("People are counted when a bus leaves a pickup, or arrives at a shelter.")
        report = report.but(amount=None)
    alike = [s for s in day.stops if s.at_shelter == at_shelter and report.trip in (None, day.trip_of(s))]
    due = day.likeliest(alike, minute)
    stop = day.likeliest((stop for stop in alike if stop.site == report.site), minute) or due
    if stop is None or due is None:
        raise InputError(
            f"{report.bus} makes {counted(day.trip_of(day.stops[-1]), 'trip')}, not {report.trip}."
        )
    if day.trip_of(stop) < day.trip_of(due) and stop.reports and day.stops.index(stop) + 1 < day.passed:
        stop = due  # it is known to have driven on since then
    report = report.but(site=report.site or stop.site, trip=day.trip_of(stop))
    if not state.stop_of(report):
        raise InputError(
            f"Every stop of trip {report.trip} of {report.bus} is reported, and this is none of them. "
            "Name another trip, or report how many still wait there."
        )
    return report


def comes_after(old: Report, new: Report) -> bool:
    """A stop comes before a breakdown of the same minute, whichever is entered first."""
    is_then = (old.bus, old.clock_min) == (new.bus, new.clock_min)
    return is_then and old.kind == "broken_down" and new.kind in (*MOVES, *AT_THE_DOOR)


def _fitted_to_a_door(report: Report, state: State) -> Report:
    """Long before any van is due, the word came from the home itself, and confirms no stop."""
    early = _EARLY_MIN if report.kind == "collected" or report.bus else _SAME_CALL_MIN
    calls = [stop for stop in state.stops_at[report.site or ""] if report.bus in (None, stop.leg.bus)]
    calls = [stop for stop in calls if stop in state.buses[stop.leg.bus].stops]
    if report.bus and not calls:
        raise InputError(f"{report.bus} does not call at this door. Report it without the bus.")
    due = [stop for stop in calls if stop.minute <= state.minute_of(report) + early]
    if not report.bus:
        due = [stop for stop in due if state.is_past(stop) or not state.buses[stop.leg.bus].out]
    stop = due[-1] if due else calls[0] if report.bus else None
    return report.but(bus=stop and stop.leg.bus, trip=stop and state.buses[stop.leg.bus].trip_of(stop))


def questions(new: Report, state: State, now_min: int, *, has_a_clock: bool) -> list[Question]:
    """`state` is the day without the new report. Without a clock, `now_min` follows the reports."""
    new, labels = new.but(number=1 + max((r.number for r in state.reports), default=0)), state.stated.labels
    asked = [
        *_about_its_time(new, now_min, has_a_clock=has_a_clock),
        *_about_its_people(new, state),
        *_doubts(new, state),
    ]
    for old in reversed(state.reports):
        if clash := _clash(old, new, state):
            said = f"Report {old.number}, of {on_the_clock(old.clock_min)}, says “{old.sentence(labels)}”."
            asked.append(Question(f"{said} {clash.text}", old.number, clash.both_can_hold))
    return asked


def _about_its_time(new: Report, now_min: int, *, has_a_clock: bool) -> Iterator[Question]:
    time, ahead_min = on_the_clock(new.clock_min), new.clock_min - now_min
    if new.kind != "started" and has_a_clock and ahead_min > _SAME_CALL_MIN:
        yield Question(f"It is not {time} yet. All that is planned until then would count as done.")
    elif new.kind != "started" and ahead_min > _LEAP_MIN:
        yield Question(f"{time} is hours ahead. If we began late, report that first.")


def _about_its_people(new: Report, state: State) -> Iterator[Question]:
    bus, labels = state.buses.get(new.bus or ""), state.stated.labels
    if new.kind == "broken_down" and bus and new.amount is None and not bus.is_broken:
        if (last := bus.assumed_delivery(state.minute_of(new))) and last.people:
            time, people = (
                on_the_clock(state.start_min + last.minute),
                counted(last.people, "person", "people"),
            )
            yield Question(
                f"Nobody has confirmed that it set {people} down at {labels[last.site]} at {time}. "
                "Are they on board?",
                both_can_hold=False,
                answers=(
                    ("They are on board", new.but(amount=last.people)),
                    ("It is empty", new.but(amount=0)),
                ),
            )
    elif new.kind in ("clear", "waiting") and new.site and new.site in state.people:
        minute, said = state.minute_of(new), new.amount or 0
        due = state.people[new.site] - sum(
            s.people for s in state.stops_at[new.site] if s.minute < minute and state.is_past(s)
        )
        if due > 2 * said + (new.kind == "waiting") * max(group.seats for group in state.stated.fleet):
            yield Question(f"{counted(due, 'person is', 'people are')} still expected at {labels[new.site]}.")
    elif new.kind in ("opened", "new_shelter"):
        shelters = [new.shelter] if new.shelter else [s for s in state.stated.shelters if s.id == new.site]
        if any(not s.safe_in_zone for s in shelters) and state.stated.in_the_zone(
            shelters, state.stated.shelter_margin_m
        ):
            yield Question(
                "It lies in the zone, where nobody is sent unless you vouch for it.",
                both_can_hold=False,
                answers=(("It is safe there", new.but(safe_in_zone=True)),),
            )


def _doubts(new: Report, state: State) -> Iterator[Question]:
    if not (stop := state.stop_of(new)):
        return
    labels, seats = state.stated.labels, state.stated.groups[stop.leg.fleet].seats
    if stop.site != new.site:
        yield Question(f"On trip {new.trip}, {new.bus} was to go to {labels[stop.site]}.")
    early = stop.leg.bay_min - state.minute_of(new)
    if early > _EARLY_MIN or early > max(_SAME_CALL_MIN, stop.leg.bay_min // 2):
        yield Question(f"{new.bus} would be {early:,} min early.")
    if (new.amount or 0) > seats:
        yield Question(f"{new.bus} has {counted(seats, 'seat')}.")


def _clash(old: Report, new: Report, state: State) -> Question | None:
    first, second = sorted((old, new), key=lambda report: report.order)
    is_close = second.clock_min - first.clock_min <= _SAME_CALL_MIN
    if old.kind == new.kind and new.kind in ("started", "turnout"):
        return _either("Only one can be right.")
    if old.bus and old.bus == new.bus and (clash := _clash_of_a_bus(first, second, state)):
        return clash
    if is_close and old.kind == new.kind and all(_same(old, new, field) for field in KINDS[new.kind].asks):
        return Question("This may be the same report again.")
    if not old.site or old.site != new.site or _is_outdated(first, second, state):
        return None
    if first.kind in COUNTS and second.kind in COUNTS:
        is_final = first.kind in ("collected", "refused") and second.kind != first.kind
        if is_final or (is_close and (first.amount or 0) < (second.amount or 0)):
            return Question("The new one says otherwise.")
    if first.kind in COUNTS and second.kind == "left" and (second.amount or 0) > (first.amount or 0):
        is_one_call = first.kind == "collected" and (first.bus, first.trip) == (second.bus, second.trip)
        return None if is_one_call else Question("More boarded afterwards than were there.")
    if first.kind == "shut" and second.kind == "arrived":
        return Question("It should take nobody in.")
    return None


def _clash_of_a_bus(first: Report, second: Report, state: State) -> Question | None:
    moves = (*MOVES, *AT_THE_DOOR)
    if second.kind == "no_driver" and first.kind in moves:
        return _either("A bus does not drive without a driver.")
    if comes_after(first, second):
        return None
    if first.kind in OUT_OF_SERVICE and second.kind in MOVES and not _is_outdated(first, second, state):
        end = state.stop_of(second)
        is_delivery = first.kind == "out" and end is not None and end.at_shelter
        return None if is_delivery else _either("If it is back in service, report that first.")
    a, b = state.stop_of(first), state.stop_of(second)
    if not a or not b:
        return None
    if a is b:
        if first.site != second.site or (first.kind, second.kind) == ("left", "arrived"):
            return _either("A bus cannot be in two places.")
        if first.kind == second.kind or (first.kind in AT_THE_DOOR and second.kind in AT_THE_DOOR):
            return _either("It speaks of the same stop. For another, add its trip, as in “trip 2”.")
        return None
    stops = state.buses[a.leg.bus].stops
    if first.kind in MOVES and second.kind in MOVES:
        between = stops[stops.index(a) + 1 : stops.index(b) + 1]
        drive_min = sum(stop.leg.drive_min for stop in between)
        if not between or second.clock_min - first.clock_min < drive_min // 3:
            return _either("A bus cannot be in two places.")
    return _clash_of_counts({a: first, b: second}, state.buses[a.leg.bus].trip(first.trip))


def _clash_of_counts(told: dict[DrivenLeg, Report], trip: list[DrivenLeg]) -> Question | None:
    *pickups, shelter = trip
    if shelter not in told or (set_down := told[shelter].amount) is None or not told.keys() <= set(trip):
        return None
    boarded = [_boarded(stop, told.get(stop)) for stop in pickups]
    known = sum(people or 0 for people in boarded)
    is_last_count = [s for s, people in zip(pickups, boarded, strict=True) if people is not None][-1:]
    if set(is_last_count) & told.keys() and (known > set_down or (known < set_down and None not in boarded)):
        return _either(f"{known:,} boarded on this trip, and {set_down:,} got off.")
    return None


def _boarded(stop: DrivenLeg, report: Report | None) -> int | None:
    if report and report.amount is not None:
        return report.amount
    is_told = any(r.amount is not None or r.kind in AT_THE_DOOR for r in stop.reports)
    return stop.people if is_told else None


def _is_outdated(first: Report, second: Report, state: State) -> bool:
    """Whether something between the two has overtaken the first."""
    between = (report for report in state.reports if first.order < report.order < second.order)
    if first.kind in OUT_OF_SERVICE:
        return any(report.kind == "back" and report.bus == first.bus for report in between)
    return any(r.site == first.site and r.kind in (*COUNTS, "more_people", "opened") for r in between)


def _same(old: Report, new: Report, field: str) -> bool:
    a, b = getattr(old, field), getattr(new, field)
    return a.position == b.position if field in ("pickup", "shelter") else a == b


def _either(text: str) -> Question:
    return Question(text, both_can_hold=False)
