"""What really happens, minute by minute. Drivers obey the orders that they hold, and nothing else."""

import math
from collections import Counter
from dataclasses import dataclass, field
from itertools import dropwhile, pairwise, takewhile
from typing import NamedTuple

from tests.day.world import grid

SEATS = 10


class Order(NamedTuple):
    site: str
    leaves: int
    arrives: int
    bay: int
    done: int
    take: int
    way: list  # from where the bus was turned, if it was

    def later(self, minutes):
        return Order(self.site, *(minute + minutes for minute in self[1:5]), *self[5:])


class Visit(NamedTuple):
    driver: "Driver"
    order: Order
    people: int
    trip: int


@dataclass(eq=False)
class Driver:
    id: str
    at: tuple
    orders: list = field(default_factory=list, repr=False)
    way: list | None = None  # what is left of it, once he has set off
    visited: list = field(default_factory=list)
    aboard: int = 0
    unheard: int = 0  # so many of his last orders he has not been told, and waits for
    late: int = 0
    busy_until: int = 0
    is_broken: bool = False
    is_out: bool = False  # he drives to a shelter, and nowhere else
    is_blocked: bool = False
    set_down: tuple | None = None  # the pickup at his broken bus, and how many got off
    may_leave: tuple | None = None  # the closed street that he was told to get off
    improvises: bool = False  # his orders did not fit, so nobody knows his times until his next stop

    @property
    def stops_known(self):
        """Those that he has made, and those that he has heard of."""
        return [*self.visited, *(it.site for it in self.orders[: max(0, len(self.orders) - self.unheard)])]

    @property
    def trip(self):
        """The pickups that he has made on it."""
        return list(takewhile(lambda site: site[0] != "D", reversed(self.visited)))


class Town:
    """Shelters are D…, crowds wait at S… and homes are H…. Each site lies in the middle of a street."""

    def __init__(self, chance, *, shared):
        ids = ["Y", "D1", "D2", "S1", "S2", *(["H1", "H2", "H3", "H4"] if shared else ["S3"])]
        self.sites = dict(zip(ids, chance.sample(grid.STREETS, len(ids)), strict=True))
        sizes = {"S": (4, 14) if shared else (8, 24), "H": (1, 3)}
        self.waiting = Counter({id: chance.randint(*sizes[id[0]]) for id in ids if id[0] in sizes})
        self.housed, self.closed, self.shut, self.minute = Counter(), set(), set(), 0
        self.drivers = {f"F1-00{n}": Driver(f"F1-00{n}", self.sites["Y"]) for n in range(1, 5)}
        self.shared, self.board_min = shared, chance.choice([1, 2])

    @property
    def outside(self):
        return self.waiting.total() + sum(driver.aboard for driver in self.drivers.values())

    def run_a_minute(self):
        visits = [visit for driver in self.drivers.values() if (visit := self._work(driver))]
        self.minute += 1
        return visits

    def closures_ahead(self, driver):
        ways = [order.way for order in driver.orders]
        ways[:1] = [[driver.at, *driver.way]] if driver.way is not None else ways[:1]
        streets = [grid.street_of(a, b) for way in ways for a, b in pairwise(way) if a != b]
        leaving = len(list(takewhile(lambda street: street == driver.may_leave, streets)))
        return self.closed.intersection(streets[leaving:])

    def set_down(self, driver, pickup):
        """Its people now wait beside the broken bus, and its trip is void."""
        self.sites.setdefault(pickup, driver.at)
        self.waiting[pickup] += driver.aboard
        driver.set_down, driver.aboard = (pickup, driver.aboard), 0
        del driver.visited[len(driver.visited) - len(driver.trip) :]

    def mend(self, driver):
        """Those of its people who have not been fetched get on again."""
        if driver.set_down:
            pickup, people = driver.set_down
            driver.aboard = min(people, self.waiting[pickup])
            self.waiting[pickup] -= driver.aboard
            driver.visited.append(pickup)
        driver.is_broken, driver.set_down = False, None

    def halt(self, driver, words, until):
        if words.startswith("Stop at once"):
            driver.busy_until = max(driver.busy_until, until)
        elif words.startswith("Do not leave"):
            driver.unheard = len(driver.orders) - (driver.way is not None)

    def tell(self, driver, sheet, since, words, closed):
        """The `sheet` holds his whole day, as it was seen at the minute `since`."""
        behind, made = sum(order.bay < since for order in sheet), len(driver.visited)
        matches = (
            order.site == site for order, site in zip(sheet[behind:], driver.visited[behind:], strict=False)
        )
        known = behind + sum(takewhile(bool, matches))
        kept, new = driver.orders[: max(0, behind - made)], sheet[known:]
        stays = any(order in words for order in ("Stay with", "top in a safe", "Let those on board off"))
        if stays or driver.is_broken:
            kept, new = [], []
        elif known < made:  # he has gone on by his old orders, and first ends that trip
            ends = (place for place, order in enumerate(driver.orders, 1) if order.site[0] == "D")
            kept = driver.orders[: next(ends, 0)] if driver.trip else []
            new = new[1:] if new and new[0].site[0] == "D" and (kept or not driver.trip) else new
            driver.improvises = True
        driver.orders, driver.late = [*(order.later(driver.late) for order in kept), *new], 0
        driver.may_leave = next((it for it in closed if math.dist(it, driver.at) < grid.BLOCK / 2), None)
        if kept:
            driver.improvises = True
        elif len(new) <= driver.unheard and new and driver.way is None:
            driver.improvises |= since < self.minute
        elif new:
            driver.unheard = min(driver.unheard, len(new) - 1)
            was, driver.way = driver.way, None
            if was is not None or new[0].leaves < self.minute or driver.at != new[0].way[0]:
                self._set_off(driver)
                is_as_planned = since == self.minute and math.dist(driver.at, new[0].way[0]) < 20
                driver.improvises |= not (is_as_planned or was == driver.way)
        else:
            last = self.sites[driver.visited[-1] if driver.visited else "Y"]
            goes_back = "go back" in words and driver.at != last and not driver.is_broken
            driver.way = grid.quickest(driver.at, last, self.closed)[1:] if goes_back else None
            driver.improvises |= driver.at != last and (goes_back or since < self.minute)

    def _set_off(self, driver):
        """By the way on his sheet, from where he is. If he is not on it, he finds his own."""
        order, here = driver.orders[0], driver.at
        way, goal = order.way, self.sites.get(order.site, order.way[-1])
        steps = [k for k, (a, b) in enumerate(pairwise(way), 1) if grid.lies_on(here, a, b)]
        if math.dist(here, way[0]) < 20:
            driver.way = way[1:]
        elif steps:
            driver.way = way[steps[-1] :]
        else:
            driver.way, driver.improvises = grid.quickest(here, goal, self.closed)[1:], True
        if math.dist(way[-1], goal) > 20 and driver.way[-1:] != [
            goal
        ]:  # a broken bus is not where he was told
            driver.way, driver.improvises = grid.quickest(here, goal, self.closed)[1:], True
        driver.way = list(dropwhile(lambda point: math.dist(point, here) < 1, driver.way))

    def _work(self, driver):
        driver.is_blocked = False
        if driver.is_broken or self.minute < driver.busy_until:
            driver.late += driver.is_broken
            return None
        if driver.is_out and not (driver.trip and driver.orders and driver.orders[0].site[0] == "D"):
            return None
        if not driver.orders:
            self._drive(driver, 1)
            return None
        order = driver.orders[0].later(driver.late)
        if len(driver.orders) <= driver.unheard:
            driver.late += self.minute >= order.leaves
            return None
        if driver.way is None and self.minute >= order.leaves:
            self._set_off(driver)
        if driver.way:
            needs = sum(grid.minutes(a, b) for a, b in pairwise([driver.at, *driver.way]))
            self._drive(driver, min(1, needs / max(1, order.arrives - self.minute)))
        elif driver.way is not None and self.minute >= order.bay:
            if order.site not in self.shut:
                return self._call(driver)
            driver.is_blocked = True
        driver.late += driver.is_blocked
        return None

    def _drive(self, driver, minutes):
        while driver.way and minutes > 1e-6:
            here, ahead = driver.at, driver.way[0]
            if (street := grid.street_of(here, ahead)) != driver.may_leave and here != ahead:
                driver.may_leave, driver.is_blocked = None, street in self.closed
            if driver.is_blocked:
                return
            needs = grid.minutes(here, ahead)
            driver.at = (
                driver.way.pop(0) if needs <= minutes + 1e-6 else grid.between(here, ahead, minutes / needs)
            )
            minutes -= needs

    def _call(self, driver):
        """He takes whoever is there, but keeps seats for the later stops of his trip."""
        order, trip = driver.orders.pop(0), 1 + sum(site[0] == "D" for site in driver.visited)
        if order.site[0] == "D":
            people, driver.aboard = driver.aboard, 0
            self.housed[order.site] += people
        else:
            later = takewhile(lambda other: other.site[0] != "D", driver.orders)
            kept = sum(min(other.take, self.waiting[other.site]) for other in later)
            free = SEATS - driver.aboard
            people = min(self.waiting[order.site], max(free - kept, min(free, order.take)))
            self.waiting[order.site] -= people
            driver.aboard += people
        driver.visited.append(order.site)
        driver.way, driver.late = None, self.minute - order.bay
        driver.busy_until = self.minute + order.done - order.bay
        return Visit(driver, order, people, trip)
