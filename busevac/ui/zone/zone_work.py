"""What the Zone page remembers in one tab, and how a wish for pickups becomes one step of undo."""

from contextlib import suppress
from functools import partial
from typing import Any

import streamlit as st

from busevac.case_study.cases import case_of
from busevac.errors import InputError
from busevac.model import edits
from busevac.model.assumptions import new_scenario
from busevac.model.records import Position
from busevac.model.scenario import Scenario
from busevac.model.words import counted, listed
from busevac.model.zone import Count, Zone
from busevac.streets.network.stretches import Streets
from busevac.ui.plan import map_tools
from busevac.ui.shell import pending, state
from busevac.ui.widgets import text
from busevac.ui.widgets.common import background, was_asked
from busevac.workbench.job import Job
from busevac.zones.catchments import own_pickups
from busevac.zones.counts import Counts
from busevac.zones.kept_populations import KeptPopulation, kept_populations
from busevac.zones.outline import adjusted, zone_of
from busevac.zones.own_work import changed_pickups, typed_people
from busevac.zones.proposal import Proposal, propose_pickups
from busevac.zones.wards import toggled, wards_of
from busevac.zones.zone_edits import counted_again, with_outline, with_zone

_SETTINGS = ("share_percent", "walk_m", "total", "bays", "boarding_min", "bus_stops")
_NEARBY_M = 5000
ELSEWHERE_M = 50_000
work = pending.zone_request


def zone() -> Zone | None:
    return work().asked or state.scenario().zone


def streets() -> Streets | None:
    """The scenario's, unless the zone lies elsewhere."""
    own = state.streets()
    if not (now := zone()) or (own and own.box.meets(now.box)):
        return own
    return next((known for known in state.known_streets() if known.box.meets(now.box)), None)


def population() -> KeptPopulation | None:
    """The one that the zone is counted by, else the chosen one, else the latest that is of this place."""
    if (marked := zone()) and marked.count:
        return _counted_by(marked.count)
    now, area = work(), marked or streets()
    choices = [] if now.without_file else kept_populations()
    chosen = [kept for kept in choices if kept.path.name == now.population]
    return next(iter(chosen or [kept for kept in choices if not area or kept.box.meets(area.box)]), None)


def _counted_by(count: Count) -> KeptPopulation | None:
    """A count that was not made in the dashboard knows only its file's name."""
    name = count.source.partition(", scaled from ")[0]
    return next(
        (
            kept
            for kept in kept_populations()
            if (kept.path.name == count.population if count.population else kept.name == name)
        ),
        None,
    )


def is_by_total(count: Count) -> bool:
    return count.source.startswith("a typed total")


def _choose(kept: KeptPopulation | None, *, without_file: bool) -> None:
    work().population, work().without_file = kept.path.name if kept else "", without_file


def _stay_with_the_count() -> None:
    """A new count takes the file of the one that is shown, which after an undo is not the last chosen."""
    if (now := zone()) and now.count:
        _choose(population(), without_file=is_by_total(now.count))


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
        _stay_with_the_count()
        ask(adjusted(now, **{name: value}, count=None if name == "total" else now.count))
    else:
        work().early[name] = value


def use_population(kept: KeptPopulation | None) -> None:
    _choose(kept, without_file=kept is None)
    if now := zone():
        ask(adjusted(now, count=None))


def wards() -> Counts | None:
    with suppress(InputError):  # the step People says what is wrong with the file
        return wards_of(kept.open()) if (kept := population()) else None
    return None


def toggle_ward(at: Position) -> None:
    """The view and the tool stay, for the next ward."""
    if (known := wards()) is None:
        return
    if parts := toggled(zone(), known, at):
        _ask_for(zone_of(parts, partial(state.say, tone="info")))
    else:
        remove_zone()
    use_tool("ward")


def remove_zone() -> None:
    """Its settings stay for the next."""
    _stay_with_the_count()
    work().gave_share = knows_share()
    work().early = {name: setting(name) for name in _SETTINGS if name != "total"}
    pending.discard()
    state.apply(with_outline, None)


def use_outline(outline: Zone) -> None:
    _ask_for(outline)
    use_tool(None)
    state.session().frame += 1


def _ask_for(outline: Zone) -> None:
    """The settings stay, but not a population or bus stops of another town."""
    settings = {name: setting(name) for name in _SETTINGS}
    if not any(outline.box.grown(_NEARBY_M).holds((stop.lat, stop.lon)) for stop in settings["bus_stops"]):
        settings["bus_stops"] = ()
    _stay_with_the_count()
    if (kept := population()) and not kept.box.meets(outline.box):
        work().population = ""
    scenario, outline = state.scenario(), adjusted(outline, **settings)
    if scenario.pickups and is_elsewhere(scenario, outline):
        start_afresh(outline)
        state.say(
            f"The zone is far from “{scenario.name}”, so it starts a new scenario, without those shelters "
            "and buses. Undo goes back.",
            "info",
        )
    else:
        ask(outline)


def is_elsewhere(scenario: Scenario, marked: Zone) -> bool:
    """The example's sites are of no use even to the next town."""
    around = marked.box.grown(_NEARBY_M if case_of(scenario) else ELSEWHERE_M)
    return bool(scenario.positions) and not any(map(around.holds, scenario.positions.values()))


def start_afresh(marked: Zone) -> None:
    _stay_with_the_count()
    last, gave_share = work(), knows_share()
    pending.discard()
    state.open_scenario(with_outline(new_scenario(), marked), keep_view=True)
    now = work()
    now.population, now.without_file = last.population, last.without_file
    now.gave_share, now.is_waiting = gave_share, True
    now.save()


def tool() -> str:
    """The map is ready for the step that is due: first the zone's outline, and last the buses' depot."""
    if state.session().tool == "move":
        return "move"
    scenario = state.scenario()
    is_sheltered = 0 < scenario.people <= sum(scenario.places.values())
    due = "depot" if is_sheltered and not scenario.depots else "select"
    chosen = None if work().tool == "ward" and wards() is None else work().tool
    return chosen or (due if zone() else "area")


def use_tool(tool: str | None) -> None:
    work().tool = tool
    map_tools.select(None)


def ask(wanted: Zone, afresh: bool = False) -> None:
    now, scenario = work(), state.scenario()
    now.gave_share = knows_share()
    now.asked, now.asked_of, now.afresh = wanted, scenario, afresh
    has_moved_on = not streets() and scenario.zone and scenario.zone.parts != wanted.parts
    can_wait = has_moved_on or not own_pickups(scenario)
    if case_of(scenario) or (can_wait and lacking()):  # an untouched example has no file of its own
        state.apply(with_outline, wanted)  # so that it is saved, and a download of streets covers it
        now.asked, now.is_waiting = None, True
    now.save()


def carry_on() -> None:
    """Works on what was asked, and shows how far it is."""
    now, scenario, missing = work(), state.scenario(), lacking()
    if now.is_waiting and not missing:
        if scenario.zone and not scenario.zone.count and not now.asked:
            now.asked, now.asked_of = scenario.zone, scenario
        now.is_waiting = False
        now.save()
    if not (asked := now.asked):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        if scenario.pickups:
            text.notice(pending.pending(), "warning")
        if missing or not (network := streets()):
            text.notice(f"The zone needs {listed(missing)}.")
        else:
            _work_on(asked, network)
        job = state.session().jobs.get(pending.ZONE_JOB)
        if not (job and job.running):
            st.button(
                "Keep the last zone" if scenario.zone else "Discard the outline", on_click=pending.discard
            )


def _work_on(asked: Zone, network: Streets) -> None:
    now, scenario, kept = work(), state.scenario(), None if asked.count else population()
    if now.afresh:
        scenario = edits.remove_sites(scenario, {pickup.id for pickup in own_pickups(scenario)})
    question = (asked, kept, network.key, tuple(own_pickups(scenario)), scenario.fleet)
    is_new = not was_asked(pending.ZONE_JOB, question)
    if not is_new and state.session().jobs[pending.ZONE_JOB].stop.is_set():
        state.say("Stopped. The zone is as it was.", "info")
    else:
        propose = partial(_proposal, asked, kept, network, scenario)
        proposal = background(pending.ZONE_JOB, question, propose, start=is_new)
        if not proposal:
            return
        _adopt(scenario, proposal, kept, network)
    pending.discard()  # only now, as Streamlit may cut a run short
    st.rerun()


def _proposal(
    asked: Zone, kept: KeptPopulation | None, network: Streets, scenario: Scenario, job: Job[Proposal]
) -> Proposal:
    def progress(step: str) -> None:
        if job.stop.is_set():
            raise InputError("Stopped.")
        job.report(step)

    return propose_pickups(
        asked, kept.open() if kept else None, network, scenario=scenario, progress=progress
    )


def _adopt(before: Scenario, proposal: Proposal, kept: KeptPopulation | None, network: Streets) -> None:
    """Into the scenario as it stands now: the planner may have added shelters meanwhile."""
    if not ((proposed := proposal.scenario.zone) and proposed.count):
        return
    if kept:
        proposed = adjusted(proposed, count=proposed.count.model_copy(update={"population": kept.path.name}))
    after, labels = with_zone(before, proposed, proposal.pickups, network), before.labels
    state.commit(after, counted=True)
    if replaced := [labels[pickup.id] for pickup in counted_again(before, proposed)]:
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
    standing = {pickup.position for pickup in own_pickups(after)}
    if gone := [labels[p.id] for p in changed_pickups(before, network) if p.position not in standing]:
        state.say(f"Gone with the last zone: {listed(gone, most=3)}. Undo goes back.", "warning")
    if typed := [after.labels[id] for id in typed_people(after, network)]:
        state.say(f"The people that you typed stay as they are, at {listed(typed, most=3)}.", "info")
