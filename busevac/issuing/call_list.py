"""Whom to call after a re-plan, and what to say."""

import datetime
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Literal, NamedTuple

from busevac.day.handed_out import roster
from busevac.issuing.issued import Call, Issued, Replacement
from busevac.issuing.marshal_orders import MarshalOrders
from busevac.issuing.order_changes import Held, OrderChanges
from busevac.issuing.radio_orders import RadioOrders
from busevac.issuing.speech import in_calls
from busevac.model.plan import Plan
from busevac.model.revision import Revision
from busevac.model.scenario import Scenario
from busevac.model.words import counted, listed
from busevac.streets.travel import Travel


def call_list(new: Issued) -> tuple[Call, ...]:
    """The most urgent first."""
    if not (replaces := new.replaces):
        return ()
    calls = replaces.calls or _to_use_new_sheets(replaces, new.scenario)
    return tuple(call._replace(text=f"EXERCISE. {call.text}") if new.exercise else call for call in calls)


def _to_use_new_sheets(replaces: Replacement, scenario: Scenario) -> Iterator[Call]:
    """An older file says only who has one."""
    labels, pickups = scenario.labels, scenario.pickups_by_id
    yield from (Call("bus", bus, bus, "Follow the new sheet.") for bus in replaces.buses)
    for site in replaces.sites:
        yield Call("pickup" if site in pickups else "shelter", site, labels[site], "Use the new sheet.")


def whom_to_call(new: Issued) -> str:
    """All of the list. A choice counts only the drivers with new orders."""
    calls, revision = [call for call in call_list(new) if not call.part], new.plan.revision
    drivers = sum(call.kind == "bus" for call in calls)
    ordered = len(revision.calls) if revision and revision.calls is not None else drivers
    parts = {
        ("driver with new orders", "drivers with new orders"): min(ordered, drivers),
        ("other driver", "other drivers"): drivers - ordered,
        ("marshal", "marshals"): len(calls) - drivers,
    }
    return listed([counted(n, *nouns) for nouns, n in parts.items() if n > 0]) or "nobody"


def calls_between(
    held: Held, plan: Plan, scenario: Scenario, travel: Travel, start: datetime.time
) -> list[Call]:
    """The most urgent first."""
    revision, labels = plan.revision or Revision(0), scenario.labels
    by_plan = {
        id(old): OrderChanges(old, held, plan, scenario, travel, start)
        for old in (held.latest, *held.behind.values())
    }
    marshals = {key: MarshalOrders(changes) for key, changes in by_plan.items()}

    def holder(kind: str, name: str) -> int:
        return id(held.behind.get(f"{kind}:{name}", held.latest))

    buses = {*held.sheets, *(trip.bus for trip in plan.trips), *revision.idle, *revision.stranded}
    buses |= set() if held.sheets else set(revision.withdrawn)
    calls = [call for bus in sorted(buses) for call in RadioOrders(bus, by_plan[holder("bus", bus)]).calls()]

    roadside = {it.pickup for it in revision.breakdowns if it.pickup not in it.people}
    stops: list[tuple[Literal["pickup", "shelter"], str]] = [
        *(("pickup", pickup.id) for pickup in scenario.meeting_points if pickup.id not in roadside),
        *(("shelter", shelter.id) for shelter in scenario.shelters),
    ]
    for kind, site in stops:
        marshal = marshals[holder(kind, site)]
        opens = kind == "shelter" and marshal.must_open(site)
        by_min = revision.at_min if opens else marshal.due_min(site)  # opening takes time
        texts = enumerate(in_calls(marshal.said(site)))
        calls += [Call(kind, site, labels[site], text, by_min, part, is_urgent=opens) for part, text in texts]
    return by_urgency(calls, revision.at_min)


def by_urgency(calls: Iterable[Call], now_min: int) -> list[Call]:
    """Buses in danger and shelters that must open. Then what is due soon, drivers first. Then the rest."""

    def rank(call: Call) -> tuple[bool, bool, bool, int]:
        is_later = not call.is_due(now_min)
        return not call.is_urgent, is_later, call.kind != "bus" and not is_later, call.by_min or 0

    return sorted(calls, key=rank)


class Ring(NamedTuple):
    """One call, or the same words to several drivers of one operator."""

    calls: tuple[Call, ...]
    operator: str
    phone: str

    @property
    def text(self) -> str:
        return self.calls[0].text

    @property
    def who(self) -> str:
        return listed([call.who for call in self.calls], most=len(self.calls))

    @property
    def number(self) -> str:
        return ", ".join(filter(None, [self.operator, self.phone]))

    def by(self, clock: Callable[[int], str]) -> str:
        first = self.calls[0]
        return "at once" if first.is_urgent else "" if first.by_min is None else f"by {clock(first.by_min)}"

    def heading(self, clock: Callable[[int], str]) -> str:
        facts = ", ".join(filter(None, [self.number, self.by(clock)]))
        return f"{self.who} ({facts})" if facts else self.who


def rings_of(calls: Iterable[Call], scenario: Scenario, plan: Plan) -> list[Ring]:
    """Each where its most urgent call stands. Later calls are not shared: each waits for its first."""
    groups, alike = roster(plan, scenario), defaultdict(list)
    marshals = {p.id: p.phone for p in scenario.pickups} | {s.id: s.phone for s in scenario.shelters}
    for call in calls:
        if call.kind == "bus" and (group := groups.get(call.id)):
            shared = call if call.part else group.operator or group.id
            alike[call.text, shared, group.operator, group.phone].append(call)
        else:
            alike[call.text, call, "", marshals.get(call.id, "")].append(call)
    return [Ring(tuple(same), operator, phone) for (*_, operator, phone), same in alike.items()]


def too_late(rings: Iterable[Ring], now_min: int, callers: int) -> list[int]:
    """By how many minutes each call to drivers would be late, if each call takes one. Marshals can wait."""
    firsts = [ring.calls[0] for ring in rings if ring.calls[0].kind == "bus" or ring.calls[0].is_urgent]
    lags = (
        now_min + turn // callers + 1 - (call.by_min or 0)
        for turn, call in enumerate(firsts)
        if not call.is_urgent  # these are first in any case
    )
    return [lag for lag in lags if lag > 0]
