"""`find_address` for callers that mark every place as approximate."""

from typing import NamedTuple

from busevac.model.records import Position
from busevac.streets.addresses.placing import Spot, find_address
from busevac.streets.network.stretches import Streets


class Street(NamedTuple):
    name: str
    middle: Position
    reach_m: float
    whereabouts: str


def find_street(address: str, streets: Streets | None) -> tuple[Street | None, str, list[Street]]:
    def street(spot: Spot) -> Street:
        return Street(spot.street, spot.position, spot.reach_m * (spot.by == "street"), spot.whereabouts)

    spot, doubt, offered = find_address(address, streets)
    return street(spot) if spot else None, doubt, [street(each) for each in offered]
