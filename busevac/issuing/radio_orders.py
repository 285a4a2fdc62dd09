"""For the radio: what each driver with new orders must do next."""

from collections import defaultdict

from busevac.exports.languages import ENGLISH
from busevac.issuing.issued import Issued
from busevac.issuing.way_out import way_out_in
from busevac.model.legs import Leg


def radio_orders(new: Issued) -> dict[str, list[str]]:
    """Each order with the buses that get it, the most urgent first."""
    if not (replaces := new.replaces):
        return {}
    next_legs = {
        bus: next((leg for leg in new.legs[None].get(bus, []) if leg.bay_min >= replaces.at_min), None)
        for bus in replaces.buses
    }

    def urgency(bus: str) -> tuple[bool, int]:
        leg = next_legs[bus]
        if leg and leg.leaves_min < replaces.at_min and not leg.diversion:
            return True, leg.done_min
        return not (leg and leg.diversion), leg.leaves_min if leg else 0

    buses = defaultdict(list)
    for bus in sorted(next_legs, key=urgency):
        buses[_next_step(bus, next_legs[bus], new)].append(bus)
    return dict(buses)


def way_out(bus: str, new: Issued) -> str:
    """What comes before any order to stop, with a space after it."""
    return f"{said.own.unescape()} " if (said := way_out_in(ENGLISH, bus, new)) else ""


def _next_step(bus: str, leg: Leg | None, new: Issued) -> str:
    labels, revision = new.scenario.labels, new.plan.revision
    is_out = revision is not None and bus in revision.withdrawn
    if leg is None:
        if revision and bus in revision.stranded:
            why = (
                "There is no shelter for those on board"
                if revision.stranded[bus]
                else "Do not finish this trip"
            )
            return f"{way_out(bus, new)}{why}. Stop in a safe place."
        if is_out:
            return f"{way_out(bus, new)}Make no more trips."
        if new.scenario.closures or new.scenario.cut:  # the way back may lead through one
            return (
                f"{way_out(bus, new)}No more trips. Stand by in a safe place, and keep off the closed roads."
            )
        return "No more trips. Go back to your last stop and stand by."
    goal = f"{labels[leg.destination]} for {new.clock(leg.bay_min)}"
    if leg.diversion and leg.diversion.at_min == new.from_min:
        was = leg.diversion.instead_of
        step = f"Go to {goal}, not to {labels.get(was, was)}."
        if was == leg.destination:
            step = f"Take another road to {goal}."
        step = f"Diverted. {step}" if leg.diversion.position else f"Turn back to {labels[leg.origin]}. {step}"
    elif leg.leaves_min < new.from_min:
        step = f"Drive on to {goal}." + ("" if is_out else " Then follow the new sheet.")
    else:
        step = f"Leave at {new.clock(leg.leaves_min)} to reach {goal}."
    return f"{step} Then make no more trips." if is_out else step
