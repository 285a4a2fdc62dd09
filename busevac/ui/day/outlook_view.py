"""What the reports mean for the orders that drivers hold."""

from busevac.issuing.day import Day
from busevac.model.words import counted, listed
from busevac.replanning import Outlook
from busevac.ui.day.tally_view import ending
from busevac.ui.widgets import text


def outlook_view(day: Day) -> None:
    """While calls are due, what matters is whether they still do, and not the orders that they end."""
    calls, tally, planned_min = day.to_call, day.tally, day.issued.plan.evacuation_min
    ahead = day.outlook_once_called
    staying = sum(ahead.unfetched.values()) + sum(ahead.unsheltered.values())
    end = "End if all are called now" if calls else "End if nobody is called"
    text.figures(
        {
            end + f", leaving {staying:,}" * bool(staying): day.clock(ahead.end_min),
            "Planned": day.clock(planned_min),
            "Still to be fetched": f"{tally.to_fetch:,}",
        }
    )
    if calls and not tally.is_finished:
        who = listed([call.who for call in calls], most=4)
        text.notice(
            f"{counted(len(calls), 'call')} to make: {who}. Each follows the old orders until you tick it "
            "off under Calls.",
            "warning",
        )
    for warning in _warnings(day, ahead):
        text.notice(warning, "warning")
    if day.holds and not day.state.has_run_out and not tally.is_finished:
        later = ahead.end_min - planned_min
        how = f", {later:,} min later than planned" if later > 0 else ""
        text.notice(f"The plan holds{how}. Nobody need be called.", "good")
    ending(day)


def _warnings(day: Day, ahead: Outlook) -> list[str]:
    labels, pickups, found = day.stated.labels, day.stated.pickups_by_id, []

    def name(pickup: str) -> str:
        return labels.get(pickup) or f"the broken-down {pickup.rpartition('@')[0]}"

    if ahead.at_risk:
        risks = [
            f"{name(id)} must be clear by {day.clock(pickups[id].clear_by_min or 0)}, "
            + (
                "and people would stay"
                if leaves is None
                else f"and its last bus leaves at {day.clock(leaves)}"
            )
            for id, leaves in ahead.at_risk.items()
        ]
        found.append(f"{counted(len(risks), 'deadline')} at risk: {'; '.join(risks)}.")
    if waiting := sorted(ahead.unfetched.items(), key=lambda item: -item[1]):
        where = listed([f"{people:,} at {name(id)}" for id, people in waiting], most=4)
        found.append(
            f"No bus is planned for {counted(sum(ahead.unfetched.values()), 'person', 'people')}: {where}."
        )
    if ahead.unsheltered:
        people = counted(sum(ahead.unsheltered.values()), "person", "people")
        found.append(
            f"No shelter as planned for {people} on board {listed(list(ahead.unsheltered), most=4)}."
        )
    if ahead.must_call:
        found.append(f"New orders are needed for {listed(ahead.must_call, most=4)}.")
    return found
