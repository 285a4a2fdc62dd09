"""The records that the compiled search works on.

Sites number the pickups, then the shelters, then each fleet group's depot. A bus has one row of `routes` and
`stops` for each turnout. If it waits, each row is a route. If it leaves at once, its first row is its
route, and the others hold only the loads of their turnouts.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from busevac.model.arrays import Flags, Floats, Ints

Records = NDArray[Any]
Record = Any

SAME, RETIMED, REROUTED = range(3)  # how a route differs from its driver's order


def _record(**fields: type) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


STOP = _record(
    site=np.int64,
    load=np.int64,  # who gets on at a pickup, or off at a shelter
    minute=np.int64,  # at which the bus takes its bay
)
ROUTE = _record(
    size=np.int64,  # stops
    turnout=np.int64,  # the first that it serves
    turnouts=np.int64,  # how many: all, one, or none if the row holds only loads
    start=np.int64,
    end=np.int64,
    idle_min=np.int64,  # spent waiting on the way
    lateness=np.float64,  # the sum of its people's arrival times, weighted
    change=np.int64,
    changed_at=np.int64,  # the position of its last change
    order_size=np.int64,  # -1 if its driver has no order
    spare_seats=np.bool_,  # on some trip
    touched=np.bool_,  # by this step, so that it has a backup
    # The rest never changes.
    seats=np.int64,
    vehicle=np.int64,
    depot=np.int64,
    most_pickups=np.int64,  # of a trip
    board_min=np.int64,
    alight_min=np.int64,
    ready_min=np.int64,
    weight=np.float64,  # of a minute of its time
)
SITE = _record(
    deadline=np.int64,
    all_come_min=np.int64,
    stay_min=np.int64,  # the least, at a pickup
    bay_row=np.int64,  # in `State.bays`; -1 if nobody need wait for a bay
    first=np.bool_,
    weight=np.float64,  # of an arrival of one of its people
    carry_min=np.int64,  # to the nearest shelter
    fetch_min=np.int64,  # from the nearest shelter
    trip_min=np.float64,  # of a typical trip from here, there and back
    busload=np.float64,  # the most that a bus can take here
)
GOAL = _record(
    end=np.int64,  # a route pays for each minute past this
    overtime=np.float64,  # the price of the first such minute
    overtime_growth=np.float64,  # and how much dearer each further one makes them
    haste=np.float64,  # of a weighted minute of lateness
    charges_fees=np.bool_,
    retimed=np.float64,  # of a route with other times or loads than its order
    rerouted=np.float64,  # of one with other stops
    most_calls=np.int64,  # so many routes may be rerouted; -1 for any number
    may_stay=np.int64,
    first_may_stay=np.int64,
    # A record ends before this minute, leaves at most so many, and changes fewer orders than so many.
    record=np.int64,
    record_left=np.int64,
    record_first_left=np.int64,
    record_changes=np.float64,
)
KNOBS = _record(
    most_routes=np.int64,
    longest_string=np.int64,
    other_routes=np.int64,
    shelters=np.int64,
    rivals=np.int64,
    positions=np.int64,
    pairs=np.int64,
    rewire=np.float64,
    about_turn=np.float64,
    join=np.float64,
    nearby=np.float64,
    blink=np.float64,
    focus=np.float64,
    tails=np.float64,
    exchange=np.float64,
    flip=np.float64,
    restore=np.float64,
    leave_alone=np.float64,
    retime=np.float64,
    at_a_shelter=np.float64,
    top_up=np.float64,
    dearest_first=np.float64,
    impatience=np.float64,
    redirect=np.float64,
    same_route=np.float64,
    unrelated=np.float64,
    nearness_in_time=np.float64,
    last_trip=np.float64,
    price_rise=np.float64,
    price_decay=np.float64,
    least_price=np.float64,
    most_price=np.float64,
)


class State(NamedTuple):
    pickups: int
    horizon: int  # no stop ends later
    wait_min: int
    may_wait: int  # 1 if a stop can be later than the driving makes it
    has_clock: int  # 1 if drives depend on the minute of leaving; the next three are as in `Timing`
    first_period: Ints
    periods: Ints
    speeds: Ints
    minutes: Ints  # vehicle × site × site: the least
    suits: Flags  # vehicle × pickup × site
    needs: Flags  # pickup × need
    places: Ints  # row × need
    near_shelters: Ints  # pickup × rank
    near_pickups: Ints  # pickup × rank; no ranks unless trips are long
    distance: Floats  # site × site: how unlike two stops are
    sites: Records
    orders: Records  # row × position
    goal: Records  # one
    knobs: Records  # one; see `RuinAndRecreateParams`
    routes: Records
    stops: Records  # row × position
    stock: Ints  # turnout × site: people left at a pickup, or places in a shelter
    bays: NDArray[np.int32]  # turnout × bay row × minute: how many are free
    crowd: NDArray[np.int32]  # turnout × pickup × minute: who has come by then and not left
    prices: Floats  # turnout × pickup: of leaving a busload there, in typical trips
    fees: Floats  # pickup × site: of a stop whose people go to that shelter
    whereabouts: Ints  # site × (row, position) of the stop last booked there, which may have gone
    calls: Ints  # one: how many routes are rerouted
    # Room for one step.
    old_routes: Records
    old_stops: Records
    touched: Ints  # how many rows, and then each
    pending: Ints  # pickups
    loads: Ints  # turnout
