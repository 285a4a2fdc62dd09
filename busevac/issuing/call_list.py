"""Whom to call after a re-plan, and what to say."""

import datetime
from typing import Literal

from busevac.issuing.issued import Call, Issued
from busevac.issuing.marshal_orders import MarshalOrders
from busevac.issuing.order_changes import Held, OrderChanges
from busevac.issuing.radio_orders import RadioOrders
from busevac.model.plan import Plan
from busevac.model.revision import Revision
from busevac.model.scenario import Scenario
from busevac.model.words import counted, listed


def call_list(new: Issued) -> tuple[Call, ...]:
    """The most urgent first. An older file says only who has a new sheet."""
    if not (replaces := new.replaces):
        return ()
    sites, labels = new.scenario.sites, new.scenario.labels
    return replaces.calls or (
        *(Call("bus", bus, bus, "Follow the new sheet.") for bus in replaces.buses),
        *(
            Call(
                "pickup" if sites[site].kind == "pickup" else "shelter",
                site,
                labels[site],
                "Use the new sheet.",
            )
            for site in replaces.sites
        ),
    )


def whom_to_call(new: Issued) -> str:
    """All of the list. A choice counts only the drivers with new orders."""
    calls, revision = call_list(new), new.plan.revision
    drivers = sum(call.kind == "bus" for call in calls)
    ordered = len(revision.calls) if revision and revision.calls is not None else drivers
    parts = {
        ("driver with new orders", "drivers with new orders"): min(ordered, drivers),
        ("driver who is out or gets a notice", "drivers who are out or get a notice"): drivers - ordered,
        ("marshal", "marshals"): len(calls) - drivers,
    }
    return listed([counted(n, *nouns) for nouns, n in parts.items() if n > 0]) or "nobody"


def calls_between(held: Held, plan: Plan, scenario: Scenario, start: datetime.time) -> list[Call]:
    """First the shelters that must open, then the drivers by how soon they must know, then the marshals."""
    revision, labels = plan.revision or Revision(0), scenario.labels
    by_plan = {
        id(old): OrderChanges(old, held, plan, scenario, start)
        for old in (held.latest, *held.behind.values())
    }
    marshals = {key: MarshalOrders(changes) for key, changes in by_plan.items()}

    def holder(kind: str, name: str) -> int:
        return id(held.behind.get(f"{kind}:{name}", held.latest))

    buses = {*held.sheets, *(trip.bus for trip in plan.trips), *revision.idle, *revision.stranded}
    buses |= set() if held.sheets else set(revision.withdrawn)
    said = sorted((*RadioOrders(bus, by_plan[holder("bus", bus)]).said(), bus) for bus in buses)
    drivers = [Call("bus", bus, bus, text) for _, text, bus in said if text]

    roadside = {it.pickup for it in revision.breakdowns if it.pickup not in it.people}
    stops: list[tuple[Literal["pickup", "shelter"], str]] = [
        *(("pickup", pickup.id) for pickup in scenario.meeting_points if pickup.id not in roadside),
        *(("shelter", shelter.id) for shelter in scenario.shelters),
    ]
    sites = [Call(kind, site, labels[site], marshals[holder(kind, site)].said(site)) for kind, site in stops]
    sites = [call for call in sites if call.text]
    opening = [c for c in sites if c.kind == "shelter" and marshals[holder(c.kind, c.id)].must_open(c.id)]
    return [*opening, *drivers, *(call for call in sites if call not in opening)]
