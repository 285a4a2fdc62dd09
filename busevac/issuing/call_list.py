"""Whom to call after a re-plan, and what to say."""

import datetime

from busevac.issuing.issued import Call, Issued
from busevac.issuing.marshal_orders import MarshalOrders
from busevac.issuing.order_changes import OrderChanges, Orders
from busevac.issuing.radio_orders import RadioOrders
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


def calls_between(old: Orders, new: Orders, start: datetime.time) -> list[Call]:
    """First the shelters that must open, then the drivers by how soon they must know, then the marshals."""
    assert new.plan and new.scenario
    changes = OrderChanges(old, new, new.plan, new.scenario, start)
    said = sorted((*RadioOrders(bus, changes).said(), bus) for bus in changes.ahead)
    drivers = [Call("bus", bus, bus, text) for _, text, bus in said if text]

    marshals = MarshalOrders(changes)
    roadside = {it.pickup for it in changes.revision.breakdowns if it.pickup not in it.people}
    sites = [
        *(
            Call("pickup", p.id, changes.label(p.id), marshals.said(p.id))
            for p in new.scenario.meeting_points
        ),
        *(Call("shelter", s.id, changes.label(s.id), marshals.said(s.id)) for s in new.scenario.shelters),
    ]
    sites = [call for call in sites if call.text and call.id not in roadside]
    opening = [call for call in sites if call.kind == "shelter" and marshals.must_open(call.id)]
    return [*opening, *drivers, *(call for call in sites if call not in opening)]
