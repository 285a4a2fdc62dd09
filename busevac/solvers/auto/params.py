"""The numbers that tune the default solver. `benchmarks.districts` makes the cases to set them on."""

from dataclasses import dataclass, fields, replace
from typing import Annotated, get_args

import numpy as np

from busevac.model.problem import Problem

Share = Annotated[float, "from 0 to 1"]

METHODS = (
    "simple bounds",
    "workload",
    "subfleets",
    "single seats",
    "shared trips",
    "set partitioning",
    "column generation",
    "Lagrangian bound",
    "Lagrangian dive",
    "ruin and recreate",
    "flow",
    "sparing",
    "polish",
    "worker",
)


@dataclass(frozen=True)
class _Checked:
    def __post_init__(self) -> None:
        for field in fields(self):
            value, is_share = getattr(self, field.name), get_args(field.type) == get_args(Share)
            if isinstance(value, int | float) and (value < 0 or (is_share and value > 1)):
                raise ValueError(
                    f"{field.name} is {value}; give a number from 0 {'to 1' if is_share else 'up'}."
                )


@dataclass(frozen=True)
class RuinAndRecreateParams(_Checked):
    """Costs count minutes of an average bus, or where it says so typical trips."""

    # Ruin. The shares are of all steps.
    most_routes: int = 3  # that lose a string in one step
    longest_string: int = 6  # in stops
    rivals: int = 13  # routes among which the nearest stop is sought
    # How far apart a minute's difference sets two stops, in minutes of driving.
    nearness_in_time: float = 0.07
    focus: Share = 0.45  # start from a late route, or at a pickup with people left
    unrelated: Share = 0.17  # take routes at random
    same_route: Share = 0  # of the strings may come from a route that has lost one
    tails: Share = 0.1  # remove strings four times as long, mostly to the end
    exchange: Share = 0.1  # first let two buses exchange their later trips
    flip: Share = 0.15  # in a robust plan, first give a bus the other role
    restore: Share = 0.3  # in a re-plan, give a changed route its order back
    leave_alone: Share = 0.8  # of the unchanged routes are passed over
    retime: Share = 0.3  # of the strings let the stops before them move up too
    at_a_shelter: Share = 0.25  # of the steps for people who are left start at a shelter near them

    # Recreate.
    top_up: Share = 0.9  # of the steps fill spare seats first
    dearest_first: Share = 0.4  # of the steps; the others take the pickups at random
    other_routes: int = 5  # tried for each new trip, beside the touched ones
    shelters: int = 4  # tried for each new trip: the nearest that have room
    route_share: Share = 0.002  # of all routes are tried on top of those
    shelter_share: Share = 0.06  # and of all shelters
    positions: int = 8  # tried on each side of a long route's last change, where buses may wait
    blink: Share = 0.02  # of the insertions are overlooked
    impatience: Share = 0.06  # of the steps take whoever has come, and do not wait for a full load
    redirect: Share = 0.55  # of the steps then choose their routes' shelters again

    # Long trips.
    neighbours: int = 0  # of each pickup; with none, the next five do not count
    nearby: Share = 0.99  # of the further stops are tried only beside these
    rewire: Share = 0.4  # of the steps first look for two stops to join anew
    pairs: int = 60  # tried for that
    join: Share = 0.5  # of the strings that pass a shelter make one trip of two
    about_turn: Share = 0.05  # of those steps turn a whole trip round

    # Costs.
    overtime: float = 42  # of a minute past the goal
    # Such a minute costs twice that when the goal is missed by one part in so many.
    overtime_growth: float = 20
    ambition: Share = 0.03  # how far below the best end the goal lies at first
    first_price: float = 3.5  # of a busload that is left, in trips; it adapts between the next two
    least_price: float = 1.7
    most_price: float = 1000
    price_rise: Share = 0.02  # every few steps, while people are left at the pickup
    price_decay: Share = 0.0002  # otherwise
    last_trip: Share = 0.2  # of a busload, charged for leaving anyone at all
    carrying: float = 4  # the fixed price of a busload, in trips, while the aim is to carry more people
    haste: float = 1  # of a busload arriving a minute later, while polishing
    first_haste: float = 10  # and of one to be served first, in a re-plan
    change: float = 0.1  # of a changed order, in trips
    polishing_change: float = 3  # and while polishing
    shelter_fee: float = 50  # of a shelter in use, in trips, while gathering
    route_fee: float = 1  # and of each pickup that sends people to it
    gathering_delay: Share = 0.02  # of the arrival times on average, and up to a minute, may that cost
    fee_rounds: int = 30  # in which the fees are shared out anew

    # Annealing.
    heat: float = 1.3  # at first, in trips
    polishing_heat: float = 0.02
    cooling: Share = 0.04  # of the heat is left at the end
    full_heat_s: float = 0.004  # for each trip; a shorter run starts cooler, and with higher prices
    stops_at_once: int = 5_000  # steps × the longest route, between two looks at the clock
    most_cells: int = 30_000_000  # of the calendar of the stops, and of the tables of times


@dataclass(frozen=True)
class LagrangianParams(_Checked):
    steps: int = 60  # of L-BFGS in one round
    tolerance: float = 2e-4  # the squared misfit for each trip, at which a round ends early

    # Bounds.
    rounds: int = 25  # at most, for one horizon
    sharpening: float = 1.15  # of the prices in each round: higher ones leave less to the softmax
    softening: Share = 0.7  # of the prices of one proof, to start the next
    first_step: Share = 0.06  # by which the horizon is first set above the bound

    # Dives.
    aiming_rounds: int = 10  # at most, to find the end to aim at
    aiming_share: Share = 0.35  # of a dive's time
    overrun_min: int = 5  # past the aim, of the fractions' last trips
    haste: float = 10  # what a trip loses by ending at the aim rather than at once
    steepness: float = 3  # and by the first minute after it; the second costs twice that, and so on
    looks: int = 30  # at the prices, in the course of a dive
    dive_steps: int = 20  # of L-BFGS for each look
    near_end: Share = 0.72  # of the aim: from then on it looks three times as often
    settled: Share = 0.03  # of the trips may misfit when the dive begins
    hopeless: Share = 0.6  # with so many, the aim is too early
    regret: float = 25  # the most that a bus may lose by a trip, against its best other choice

    # The shortlist of arcs.
    few_arcs: int = 600  # so few from pickups to shelters are all kept
    arcs_per_site: int = 3  # kept from each site and to each site, however unlikely
    rounds_listed: int = 4

    # Larger cases go without this method.
    most_minutes: int = 1_500
    most_arcs: int = 200_000_000  # minutes × pickups × shelters × kinds of bus
    most_prices: int = 1_000_000  # minutes × sites × turnouts


@dataclass(frozen=True)
class ColumnGenerationParams(_Checked):
    box: float = 0.02  # how far the master's duals may stray from the best known, in average duals
    close: Share = 0.002  # to the master's optimum, as a share of the fleet or of the cost
    most_columns: int = 400  # added at a time
    most_seeds: int = 1_000  # routes of the best plan to start from
    choices: int = 30  # ways on from each site, in dives with at least twice as many pickups and shelters
    dive_steps: int = 20  # of pricing between two roundings, at most
    dive_share: Share = 0.05  # of the fractional routes, and of the time left, for one rounding
    # How far above the bound the first dive aims: numbers of trips, and the share for each.
    first_margins: tuple[tuple[int, ...], tuple[float, ...]] = (1_000, 3_000, 30_000), (0.01, 0.02, 0.03)
    part_load_margin: float = 0.25  # or this times the share of the trips that are a last load
    margin: Share = 0.06  # after a miss it aims at most so much higher
    stops_share: Share = 0.03  # dives may ignore the stops if that lowers the bound by no more

    # Beyond these, time is counted in longer ticks.
    most_ticks: int = 2_000
    most_steps: int = 40_000_000  # ticks × legs

    # Larger cases go without this method.
    most_pickups: int = 500
    most_rows: int = 5_000
    most_legs: int = 2_000_000  # counted once for each kind of bus


@dataclass(frozen=True)
class SharedTripParams(_Checked):
    damping: Share = 0.8  # of the duals that are priced come from the best known
    close: Share = 0.002  # to the master's optimum
    most_columns: int = 100  # added at a time, for each kind of bus and of shelter
    most_steps: int = 200_000_000  # seats × pickups² of one pricing; larger cases go without this bound

    # The integer program.
    few_variables: int = 1_000  # in the host
    most_variables: int = 40_000  # in the worker
    by_bus: Share = 0.25  # of its time, before it goes by minutes


@dataclass(frozen=True)
class FlowParams(_Checked):
    """Sizes count arcs. HiGHS cannot be stopped reliably, so the host gives it little to do."""

    tiny: int = 1_000  # for early arrivals
    small: int = 3_000  # in the host
    before_lagrangian: int = 12_000  # in the worker, with limits at the stops
    medium: int = 24_000  # with limits at the stops, for the most people, and for the fewest changes
    large: int = 100_000  # otherwise
    last_min: int = 2  # with limits at the stops, a medium one is tried only for so small a gap
    few_trips: int = 30  # so few get their early arrivals from the flow
    brief_s: float = 0.7  # in the host


@dataclass(frozen=True)
class Shares(_Checked):
    """Of the time that is left when a method begins. Most need far less, and then the next one has it."""

    most_people: Share = 0.5  # or any plan, where the greedy one fails
    quick: Share = 0.2  # the host's bounds and its flow
    workload: Share = 0.6  # where column generation needs it, and in the worker
    dive: Share = 0.8  # with its repair
    columns: Share = 0.3  # for the bound; a tenth of that where the stops matter
    lagrangian: Share = 0.4  # for the bound
    flow: Share = 0.4
    last_flow: Share = 0.9  # where one flow would settle the end, or the most people
    unshared: Share = 0.3  # for plans with one pickup a trip, where they fill the buses
    partitioning: Share = 0.9
    trips: Share = 0.3  # for the bound on shared trips
    squeeze: Share = 0.1  # of a run on long rounds
    tight_squeeze: Share = 0.7  # within `tight_gap` of the bound, where a few far pickups set the end
    polish: Share = 0.06  # of the time limit, kept for the end
    sparing: Share = 0.08  # and before that, to use fewer buses
    most_sparing: Share = 0.3  # for that, once the end is proven
    orders: Share = 0.15  # in place of both, in a re-plan


@dataclass(frozen=True)
class Params(_Checked):
    without: frozenset[str] = frozenset()  # of `METHODS`, to measure what each earns
    worker_delay_s: float = 0.3  # small cases are done before a worker would have started
    many_trips: int = 1_000  # with fewer and with limits at the stops, only the worker dives
    first_dives: int = 2  # by column generation, before the flow is tried
    full_enough: Share = 0.6  # of the seats, for plans with one pickup a trip to be a good start
    long_trip: int = 25  # stops, from which on rounds count as long
    tight_gap: Share = 0.05
    short_wait: Share = 0.25  # of the bound: then all buses of a robust greedy plan wait
    trip_s: float = 0.0008  # of annealing in the first round, for each trip
    round_growth: float = 3
    patience: int = 3  # rounds that carry nobody more
    sparing_heat: Share = 0.35  # of the usual
    sparing_tries: int = 6  # in vain and in a row, each longer than the last
    polish_s: float = 1.5  # it may take so long if time is left
    # Steps of annealing for each trip, in the first second of a search. They then grow up to eightfold.
    repair_steps: int = 15
    haste_steps: int = 8
    gathering_steps: int = 15
    sparing_steps: int = 8  # of the first try to do without some buses, whatever the time
    order_steps: int = 600

    shares: Shares = Shares()
    ruin_and_recreate: RuinAndRecreateParams = RuinAndRecreateParams()
    # After a dive, whose structure is worth keeping: cool, with everyone put back, and easy on lateness.
    repair: RuinAndRecreateParams = RuinAndRecreateParams(
        heat=0.02,
        overtime=3,
        overtime_growth=50,
        first_price=30,
        least_price=30,
        flip=0.02,
        exchange=0.4,
        most_routes=4,
        longest_string=3,
        shelters=6,
    )
    # Where buses collect a few people at each of many pickups. A "trip" is then what one stop costs.
    rounds: RuinAndRecreateParams = RuinAndRecreateParams(
        most_routes=4,
        longest_string=12,
        same_route=0.7,
        rivals=30,
        focus=0.15,
        unrelated=0.02,
        tails=0.02,
        exchange=0.03,
        top_up=0.5,
        other_routes=20,
        blink=0.01,
        redirect=0.3,
        overtime=8,
        overtime_growth=8,
        ambition=0.01,
        first_price=100,
        least_price=100,
        heat=8,
        cooling=0.015,
    )
    long_rounds: RuinAndRecreateParams = replace(  # noqa: RUF009
        rounds,
        neighbours=16,
        exchange=0,
        overtime=20,
        ambition=0.03,
        heat=26,
        cooling=0.01,
        stops_at_once=200_000,
    )
    # After each run on long rounds: no bus may be late, so pickups are left, and grow dearer until they fit.
    squeeze: RuinAndRecreateParams = replace(  # noqa: RUF009
        long_rounds,
        focus=0.4,
        overtime=1000,
        ambition=0.005,
        first_price=5,
        least_price=3,
        most_price=10_000,
        heat=0.3,
        cooling=0.3,
    )
    lagrangian: LagrangianParams = LagrangianParams()
    columns: ColumnGenerationParams = ColumnGenerationParams()
    trips: SharedTripParams = SharedTripParams()
    flow: FlowParams = FlowParams()

    def __post_init__(self) -> None:
        super().__post_init__()
        if unknown := self.without.difference(METHODS):
            raise ValueError(f"There is no method “{min(unknown)}”. Choose from {', '.join(METHODS)}.")

    def first_round_s(self, problem: Problem) -> float:
        return self.trip_s * (50 + problem.trips)

    def fills_buses(self, problem: Problem) -> bool:
        """Whether trips from single pickups would be mostly full, or trips cannot be shared."""
        seats = (-(-problem.people // problem.largest_bus) * problem.largest_bus).sum()
        return not problem.shares_trips or bool(problem.people.sum() >= self.full_enough * seats)

    def annealing(self, problem: Problem) -> RuinAndRecreateParams:
        if problem.pickups_per_trip is None or self.fills_buses(problem):
            return self.ruin_and_recreate
        stops = np.minimum(problem.pickups_per_trip, problem.seats * problem.trips / problem.people.sum())
        is_long = min(stops.max(), problem.trips / problem.buses.sum()) >= self.long_trip
        return self.long_rounds if is_long else self.rounds

    def tries(self, seconds: float) -> int:
        """To spare a bus, after a search of so long. A quick one stays quick."""
        return self.sparing_tries if seconds > 1 else 1

    def sparing(self, problem: Problem) -> RuinAndRecreateParams:
        """Cooler, as the plan is good already."""
        usual = self.annealing(problem)
        return replace(usual, heat=usual.heat * self.sparing_heat, first_price=max(usual.first_price, 10))

    def uses(self, method: str) -> bool:
        return method not in self.without


DEFAULTS = Params()
