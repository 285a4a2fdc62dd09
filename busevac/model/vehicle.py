"""How some fleet groups drive, as tables of minutes."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from busevac.model.arrays import NO_ROAD, Flags, Ints


@dataclass(frozen=True, eq=False)
class Vehicle:
    """It has no road where it may not go, nor to people whom it cannot serve."""

    pickup_to_shelter: Ints
    shelter_to_pickup: Ints
    board_min: int = 0
    alight_min: int = 0
    least_stay_min: Ints | int = 0  # the pickups' own boarding times
    # Only where trips are shared. A bus may get to a shelter that suits by way of other pickups.
    pickup_to_pickup: Ints | None = None
    suitable: Flags | None = None  # pickup × shelter

    @cached_property
    def stay_min(self) -> Ints:
        """At each pickup."""
        return np.maximum(np.full(len(self.pickup_to_shelter), self.board_min), self.least_stay_min)

    @cached_property
    def carry_min(self) -> Ints:
        """From taking a bay at a pickup to standing empty at a shelter, with no wait (pickup × shelter)."""
        return np.minimum(self.stay_min[:, None] + self.pickup_to_shelter + self.alight_min, NO_ROAD)

    @cached_property
    def suits(self) -> Flags:
        """Whether it may take a pickup's people to a shelter (pickup × shelter)."""
        return self.pickup_to_shelter < NO_ROAD if self.suitable is None else self.suitable

    @cached_property
    def between(self) -> Ints:
        """The drives from pickup to pickup."""
        pickups = len(self.pickup_to_shelter)
        return (
            np.full((pickups, pickups), NO_ROAD) if self.pickup_to_pickup is None else self.pickup_to_pickup
        )

    @cached_property
    def site_to_site(self) -> Ints:
        """`carry_min` and the drives back in one table. Sites number the pickups, then the shelters."""
        pickups, shelters = self.carry_min.shape
        minutes = np.full((pickups + shelters,) * 2, NO_ROAD)
        minutes[:pickups, pickups:], minutes[pickups:, :pickups] = self.carry_min, self.shelter_to_pickup
        return minutes

    @cached_property
    def unshared(self) -> "Vehicle":
        return replace(self, pickup_to_pickup=None, suitable=None)

    @cached_property
    def with_short_cuts(self) -> "Vehicle":
        """One that calls at a single pickup, but drives as quickly as any way by other pickups allows."""
        if self.pickup_to_pickup is None:
            return self
        to_shelter = _shortened(self.pickup_to_shelter.T, (self.between + self.stay_min).T).T
        return replace(
            self.unshared,
            pickup_to_shelter=np.where(self.suits, to_shelter, NO_ROAD),
            shelter_to_pickup=self.soonest(self.shelter_to_pickup),
        )

    def only_to(self, shelters: Flags) -> "Vehicle":
        suitable = None if self.suitable is None else self.suitable & shelters
        return replace(
            self, pickup_to_shelter=np.where(shelters, self.pickup_to_shelter, NO_ROAD), suitable=suitable
        )

    def soonest(self, to_pickups: Ints) -> Ints:
        """These drives to the pickups, or quicker ways by other pickups."""
        if self.pickup_to_pickup is None:
            return to_pickups
        return _shortened(to_pickups, self.stay_min[:, None] + self.between)


def _shortened(minutes: Ints, steps: Ints) -> Ints:
    """Each row, lowered by any chain of `steps` (Bellman and Ford)."""
    shortest = minutes.copy()
    for row in shortest:
        changed = row < NO_ROAD
        while changed.any():
            by_way_of = (row[changed, None] + steps[changed]).min(axis=0)
            changed = by_way_of < row
            row[changed] = by_way_of[changed]
    return shortest
