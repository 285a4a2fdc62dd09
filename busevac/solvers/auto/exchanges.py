"""The moves of the local search.

Two slots may exchange any of their pickups, shelters and later routes. That covers moving a trip, swapping
trips, pickups or shelters, and crossing two routes over. A trip may also change to a shelter that has room.
"""

from typing import NamedTuple

import numpy as np

from busevac.model.arrays import Flags, Floats, Ints
from busevac.solvers.auto.board import NONE, Board, Slots

MOST_PEERS = 400  # weighed against one trip at a time
_COMPLEMENT = np.s_[1, ::-1, ::-1, ::-1]  # the other route gets the parts that the first does not


class Goal(NamedTuple):
    """The weights of a tour's minutes past `deadline`, of its length, and of its sum of arrival times."""

    deadline: int
    lateness: float = 1.0
    length: float = 0.0
    arrivals: float = 0.0

    def cost(self, end: Ints) -> Floats:
        return self.lateness * np.maximum(end - self.deadline, 0) + self.length * end


def improve(board: Board, slot: int, goal: Goal, heat: float, rng: np.random.Generator) -> bool:
    """Makes the best change to the trip in `slot`. With `heat`, chance can make a worse one look best."""
    others = board.peers[board.slots.turnout.item(slot)]
    if len(others) > MOST_PEERS:
        others = others[rng.integers(len(others), size=MOST_PEERS)]
    exchanges, shelters = _exchange_costs(board, slot, others, goal), _shelter_costs(board, slot, goal)
    costs = np.concatenate([exchanges.ravel(), shelters])
    hopeful = np.flatnonzero(costs < 6 * heat - 1e-6)
    if not len(hopeful):
        return False
    luck = rng.gumbel(0, heat + 1e-9, len(hopeful) + 1)
    scores = costs[hopeful] - luck[1:]
    if scores.min() > -luck[0]:
        return False
    choice = hopeful[scores.argmin()]
    if choice < exchanges.size:
        *parts, other = np.unravel_index(choice, exchanges.shape)
        board.exchange(slot, others.item(other), *map(int, parts))
    else:
        board.redirect(slot, int(choice - exchanges.size))
    return True


def _exchange_costs(board: Board, slot: int, others: Ints, goal: Goal) -> Floats:
    """The change in cost, by whether pickup, shelter and later route are exchanged, and by other slot."""
    pair, people = board.rows(np.array([np.full_like(others, slot), others]))
    ends, same = board.ends[pair.tour], pair.tour[0] == pair.tour[1]
    new_ends, arrivals = _recombined(board, pair)
    mine, theirs = new_ends[0] - ends[0], new_ends[_COMPLEMENT] - ends[1]
    cost = goal.cost(ends[0] + mine + same * theirs) + goal.cost(ends[1] + ~same * theirs)
    if goal.arrivals:
        cost += goal.arrivals * (arrivals[0] + arrivals[_COMPLEMENT])
    cost -= cost[0, 0, 0].copy()
    if not goal.arrivals:
        cost[(mine == 0) & (theirs == 0)] = np.inf  # the many that change nothing would crowd out the rest
    cost[_barred(board, pair, people, goal)] = np.inf
    return cost


def _recombined(board: Board, pair: Slots) -> tuple[Ints, Ints]:
    """The end of the route, and its sum of arrivals but for a constant, for every choice of its parts.

    Each of the first four axes says which of the two slots gives that part.
    """
    before, middle, last, after = ((slice(None), *[None] * axes) for axes in (3, 2, 1, 0))
    place, pickup, shelter = pair.place[before], pair.pickup[middle], pair.shelter[last]
    vehicle = pair.vehicle[before]
    arrival = pair.clock[before] + board.fetch[vehicle, place, pickup] + board.carry[vehicle, pickup, shelter]
    onward = (
        arrival + board.fetch[vehicle, np.where(shelter == NONE, place, shelter), pair.next_pickup[after]]
    )
    return onward + pair.later_min[after], arrival * (shelter != NONE) + onward * pair.later_trips[after]


def _barred(board: Board, pair: Slots, people: Ints, goal: Goal) -> Flags:
    same = pair.tour[0] == pair.tour[1]
    # Within one tour, changes add up only on different legs, and for arrivals only if no trip changes rank.
    apart = (abs(pair.rank[0] - pair.rank[1]) > 2) & ((pair.pickup[1] != NONE) | (not goal.arrivals))
    surplus, room = people[:, 1] - people[:, 0], board.room.T[:, pair.shelter]
    no_room = ((surplus > room[:, 0]) | (-surplus > room[:, 1])).any(axis=0)
    barred = np.empty((2, 2, 2, len(same)), dtype=bool)
    barred[:] = same & ~apart
    barred[1] |= (pair.load > pair.seats[::-1]).any(axis=0)
    barred[:, :, 1] |= (pair.later_load > pair.seats[::-1]).any(axis=0) | same
    barred[:, :, 1] |= pair.vehicle[0] != pair.vehicle[1]  # the later route would take another time
    barred[0, 1] |= no_room
    barred[1, 0] |= no_room
    return barred


def _shelter_costs(board: Board, slot: int, goal: Goal) -> Floats:
    """The change in cost if the trip went to each other shelter."""
    me, people = board.rows(np.array(slot))
    carry = board.carry[me.vehicle, me.pickup, :NONE]
    detour = carry + board.fetch[me.vehicle, : len(carry), me.next_pickup]
    detour -= detour[me.shelter]
    cost = goal.cost(board.ends[me.tour] + detour) + goal.arrivals * (carry + detour * me.later_trips)
    cost -= cost[me.shelter]
    cost[(board.room[:NONE] < people).any(axis=1)] = cost[me.shelter] = np.inf
    return cost
