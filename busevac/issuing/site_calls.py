"""A plan as the marshal of a pickup or shelter sees it."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from busevac.model.plan import Leg


class SiteCall(NamedTuple):
    """A bus holds a bay from `bay_min` to `done_min`. For the rest of its stay it is parked clear of them."""

    bay_min: int
    done_min: int
    other: str  # the site that its people go to, or come from
    arrives_min: int
    leaves_min: int
    bus: str
    people: int


def calls_by_site(legs: Mapping[str, list[Leg]], from_min: int = 0) -> dict[str, list[SiteCall]]:
    calls = defaultdict(list)
    for bus, route in legs.items():
        for leg, after in zip(route, [*route[1:], None], strict=True):
            if leg.done_min >= from_min:
                other, people = (leg.origin, leg.people) if leg.to_shelter else (leg.shelter, leg.boarding)
                leaves = after.leaves_min if after and not after.diversion else leg.done_min
                calls[leg.destination].append(
                    SiteCall(leg.bay_min, leg.done_min, other, leg.arrives_min, leaves, bus, people)
                )
    return {site: sorted(found) for site, found in calls.items()}
