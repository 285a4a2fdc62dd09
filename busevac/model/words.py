"""Small helpers for sentences."""

import re
from collections.abc import Collection, Sequence

from busevac.model.plan import Plan
from busevac.model.scenario import Scenario


def listed(names: Sequence[str], *, most: int = 8) -> str:
    """“A, B and C”, cut short when there are many."""
    shown = [*names[:most], f"{len(names) - most:,} more"] if len(names) > most + 1 else list(names)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def site_names(scenario: Scenario, ids: Collection[str], *, most: int = 8) -> str:
    return listed([label for id, label in scenario.labels.items() if id in ids], most=most)


def names_a_home(scenario: Scenario, sentence: str) -> bool:
    labels = scenario.labels
    names = [re.escape(name) for home in scenario.homes for name in {home.id, labels[home.id]}]
    return bool(names and re.search(rf"(?<!\w)({'|'.join(names)})(?!\w)", sentence))


def counted(amount: int, noun: str, plural: str | None = None) -> str:
    return f"{amount:,} {noun if amount == 1 else plural or noun + 's'}"


def duration(minutes: int) -> str:
    return f"{minutes:,} min" if minutes < 120 else f"{minutes // 60:,} h {minutes % 60:02} min"


def trips_made(plan: Plan, turnout: str | None = None) -> str:
    """“12 trips”, or “12 trips with 40 stops at pickups” if some are shared."""
    trips, rows = plan.trip_count(turnout), len(plan.trips_in(turnout))
    return counted(trips, "trip") + f" with {rows:,} stops at pickups" * (rows > trips)


def proof_of(plan: Plan) -> str:
    calls = plan.revision.max_calls if plan.revision else None
    among = "" if calls is None else f" That holds for plans with at most {counted(calls, 'call')}."
    return _proof(plan) + among


def _proof(plan: Plan) -> str:
    if plan.status == "optimal":
        return (
            f"Proven best: no plan {'moves more people, or as many' if plan.partial else 'finishes'} sooner."
        )
    if plan.partial and (more := (plan.most_people or 0) - plan.carried):
        return (
            f"Not proven best: another plan might move up to {counted(more, 'more person', 'more people')}."
        )
    if not plan.lower_bound_min:
        return "Not proven best: another plan might be quicker."
    return (
        f"Not proven best: another plan might save up to {plan.gap_min:,} min "
        f"({plan.gap_min / plan.evacuation_min:.1%}), but no more."
    )
