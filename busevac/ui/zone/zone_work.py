"""What the Zone page remembers in one tab, and how a wish for pickups becomes one step of undo."""

from functools import partial
from typing import Any

import streamlit as st

from busevac.errors import InputError
from busevac.model.words import counted, listed
from busevac.model.zone import Zone
from busevac.streets.network.stretches import Streets
from busevac.ui.plan import map_tools
from busevac.ui.shell import state
from busevac.ui.widgets.common import background, was_asked
from busevac.workbench.zone_requests import Work, proposal_for
from busevac.zones.catchments import own_pickups
from busevac.zones.kept_populations import KeptPopulation, kept_populations
from busevac.zones.outline import adjusted
from busevac.zones.proposal import Proposal
from busevac.zones.zone_edits import counted_again, with_outline, with_zone

_SETTINGS = ("share_percent", "walk_m", "total", "bays", "boarding_min", "bus_stops")
_SLOT = "zone"
_NEARBY_M = 5000


def work() -> Work:
    file = state.session().workspace.path
    if "zone_work" not in st.session_state or st.session_state.zone_work.file != file:
        st.session_state.zone_work = Work(file)
    return st.session_state.zone_work


def zone() -> Zone | None:
    return work().asked or state.scenario().zone


def streets() -> Streets | None:
    """The scenario's, unless the zone lies elsewhere."""
    own = state.streets()
    if not (now := zone()) or (own and own.box.meets(now.box)):
        return own
    return next((known for known in state.known_streets() if known.box.meets(now.box)), None)


def population() -> KeptPopulation | None:
    """The chosen one, else the latest that is of this place."""
    now, area = work(), zone() or streets()
    choices = [] if now.without_file else kept_populations()
    chosen = [kept for kept in choices if kept.path == now.population]
    return next(iter(chosen or [kept for kept in choices if not area or kept.box.meets(area.box)]), None)


def knows_people() -> bool:
    now = zone()
    return bool(population() or setting("total") or (now and now.count))


def knows_share() -> bool:
    """Who needs a bus. Nobody is counted until the planner has said so."""
    now = state.scenario().zone
    return work().gave_share or bool(now and (now.count or now.pickups or now.share_percent < 100))


def lacking() -> list[str]:
    """What a zone needs before it can have pickups."""
    needs = {
        "its streets": streets(),
        "its people": knows_people(),
        "the share who need a bus": knows_share(),
    }
    return [need for need, is_met in needs.items() if not is_met]


def change_share(percent: float | None) -> None:
    if percent is None:
        raise InputError("Give the share who need a bus: 100 if everyone does.")
    work().gave_share = True
    change("share_percent", percent)


def setting(name: str) -> Any:
    return getattr(now, name) if (now := zone()) else work().early.get(name, Zone.model_fields[name].default)


def change(name: str, value: Any) -> None:
    if now := zone():
        ask(adjusted(now, **{name: value}, count=None if name == "total" else now.count))
    else:
        work().early[name] = value


def use_population(kept: KeptPopulation | None) -> None:
    work().population, work().without_file = kept and kept.path, kept is None
    if now := zone():
        ask(adjusted(now, count=None))


def use_outline(outline: Zone) -> None:
    """The settings stay, but not a population or bus stops of another town."""
    settings = {name: setting(name) for name in _SETTINGS}
    if not any(outline.box.grown(_NEARBY_M).holds((stop.lat, stop.lon)) for stop in settings["bus_stops"]):
        settings["bus_stops"] = ()
    if (kept := population()) and not kept.box.meets(outline.box):
        work().population = None
    ask(adjusted(outline, **settings))
    use_tool(None)
    state.session().frame += 1


def tool() -> str:
    """The map is ready for the step that is due: first the zone's outline, and last the buses' depot."""
    if state.session().tool == "move":
        return "move"
    scenario = state.scenario()
    is_sheltered = 0 < scenario.people <= sum(shelter.places for shelter in scenario.shelters)
    due = "depot" if is_sheltered and not scenario.depots else "select"
    return work().tool or (due if zone() else "area")


def use_tool(tool: str | None) -> None:
    work().tool = tool
    map_tools.select(None)


def ask(wanted: Zone) -> None:
    now = work()
    now.asked, now.gave_share = wanted, knows_share()
    can_wait = not own_pickups(state.scenario()) or not (streets() or wanted.count)
    if can_wait and lacking():
        state.apply(with_outline, wanted)  # so that it is saved, and a download of streets covers it
        now.asked, now.is_waiting = None, True


def discard() -> None:
    work().asked = None
    if job := state.session().jobs.pop(_SLOT, None):
        job.stop.set()


def carry_on() -> None:
    """Works on what was asked, and shows how far it is."""
    now, scenario, network, kept = work(), state.scenario(), streets(), population()
    if not network or lacking():
        return
    if now.is_waiting and scenario.zone and not scenario.zone.count:
        now.asked = now.asked or scenario.zone
    now.is_waiting = False
    if not (asked := now.asked):
        return
    question = (asked, kept, network.key)
    propose = partial(proposal_for, asked, kept, network, scenario)
    if proposal := background(_SLOT, question, propose, start=not was_asked(_SLOT, question)):
        discard()
        _adopt(proposal, network)
        st.rerun()


def _adopt(proposal: Proposal, network: Streets) -> None:
    """Into the scenario as it stands now: the planner may have added shelters meanwhile."""
    before = state.scenario()
    if proposed := proposal.scenario.zone:
        if replaced := [pickup.label for pickup in counted_again(before, proposed)]:
            state.say(
                f"The zone's pickups replace {counted(len(replaced), 'pickup')} inside it, so that nobody is "
                f"counted twice: {listed(replaced, most=3)}. Undo brings them back.",
                "info",
            )
        if proposed.total and before.zone and before.zone.parts != proposed.parts:
            state.say(
                f"Your total of {proposed.total:,} now counts for the new outline. Change it under People.",
                "warning",
            )
        state.commit(with_zone(before, proposed, proposal.pickups, network), counted=True)
