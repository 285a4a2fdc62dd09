"""Whole days, played by drivers who are late, break down and find other crowds than were planned for.

The play keeps its own books of who is where, and holds the tally and every re-plan to them.
"""

import random
from collections import Counter
from itertools import pairwise

import pytest

from busevac.issuing import archive
from busevac.issuing.day import day_of
from busevac.model.revision import Revision
from busevac.model.validation import scenario_from_dict
from busevac.solvers import SOLVERS
from busevac.solvers.auto import strategy
from tests.issuing.reading import planned
from tests.reports.telling import at, replanned, told

SEATS, SEARCH_S = 10, 600  # never used up


@pytest.fixture(autouse=True)
def first_plans_only(monkeypatch):
    """They do not depend on the machine's speed, so a seed always plays the same day."""
    monkeypatch.setitem(SOLVERS, "auto", strategy._construct)


def random_town(chance, *, shared):
    def place():
        return {"lat": 10 + chance.random() / 60, "lon": 20 + chance.random() / 60}

    homes = [
        {"id": f"H{n}", "people": chance.randint(1, 3), "door": {}, **place()} for n in range(6 * shared)
    ]
    stops = [
        {"id": f"S{n}", "people": chance.randint(8, 30), "bays": 2, **place()} for n in range(3 - shared)
    ]
    return scenario_from_dict(
        {
            "board_min": 2,
            "alight_min": 1,
            "pickups_per_trip": 3 if shared else None,
            "depots": [{"id": "Y", **place()}],
            "fleet": [{"id": "F1", "depot": "Y", "count": 4, "seats": SEATS}],
            "pickups": stops + homes,
            "shelters": [{"id": f"D{n}", "capacity": 300, **place()} for n in range(2)],
        }
    )


class Play:
    def __init__(self, seed, *, shared):
        self.chance = chance = random.Random(seed)
        scenario = random_town(chance, shared=shared)
        archive.store(first := planned(scenario, time_limit=SEARCH_S))
        self.day, self.minute = day_of(first), 0
        self.waiting = Counter({pickup.id: pickup.people for pickup in scenario.pickups})
        self.people = self.waiting.total()
        self.boarded, self.housed, self.aboard = Counter(), Counter(), Counter()
        self.confirmed = {}  # by bus and place among its stops

    def say(self, line):
        self.day = told(self.day, line, insists=True)

    def step(self):
        """To the next minute at which a driver is due, and a little beyond if he is held up."""
        due = {bus: self.next_stop(bus) for bus in self.day.course.buses}
        if not (due := {bus: stop for bus, stop in due.items() if stop}):
            return False
        bus = min(due, key=lambda bus: due[bus].minute + due[bus].stay_min)
        stop = due[bus]
        self.minute = max(self.minute, stop.minute + stop.stay_min) + self.chance.choice([0, 0, 0, 1, 4])
        self.day = at(self.day, self.minute)
        self.call_at(bus, stop)
        return True

    def next_stop(self, bus):
        course = self.day.course
        stop = next(iter(course.buses[bus].stops[course.buses[bus].passed :]), None)
        is_out = bus in course.out and (course.out[bus].kind != "out" or not (stop and stop.at_shelter))
        return None if is_out else stop

    def call_at(self, bus, stop):
        site = stop.site
        if stop.at_shelter:
            self.housed[site] += (people := self.aboard.pop(bus, 0))
            self.say(f"{bus} arrived {site} {people} trip {stop.trip}")
        elif site.startswith("H") and self.chance.random() < 0.2 and not self.boarded[site]:
            self.people -= self.waiting.pop(site, 0)
            self.say(f"{site} {self.chance.choice(['refused', 'away'])} {bus}")
            people = 0
        else:
            room = min(self.waiting[site], SEATS - self.aboard[bus], stop.leg.row.people)
            people = max(0, room - self.chance.choice([0, 0, 0, 0, 2]))
            self.waiting[site] -= people
            self.aboard[bus] += people
            self.boarded[site] += people
            self.say(f"{bus} left {site} {people} trip {stop.trip}")
        stops = self.day.course.buses[bus]
        done = stops.stops[stops.passed - 1]
        self.confirmed[bus, stops.passed - 1] = site, done.minute, people

    def surprise(self):
        chance, course = self.chance, self.day.course
        serving = [bus for bus in self.day.buses if bus not in course.out]
        match chance.choice(["late", "all late", "crowd", "out", "broken", "address"]):
            case "late":
                self.say(f"{chance.choice(serving)} late {chance.randint(1, 12)}")
            case "all late":
                self.say(f"all late {chance.randint(1, 6)}")
            case "crowd":
                self.people += (more := chance.randint(1, 9))
                self.waiting["S0"] += more
                self.say(f"S0 more {more}")
            case "out" if len(serving) > 2:
                self.catch_up()
                self.say(f"{chance.choice(serving)} out")
            case "broken" if len(serving) > 2:
                self.catch_up()
                self.say(f"{chance.choice(serving)} broken")
            case "address":
                self.say(f"address {10 + chance.random() / 60:.5f} {20 + chance.random() / 60:.5f}, 2")
                self.waiting[self.day.log.reports[-1].site] = 2
                self.people += 2

    def catch_up(self):
        """Each driver who is overdue is asked."""
        while True:
            stops = filter(None, map(self.next_stop, self.day.course.buses))
            if not (stop := next(filter(self.day.course.is_past, stops), None)):
                return
            self.call_at(stop.leg.bus, stop)

    def replan(self):
        self.catch_up()
        known = len((self.day.issued.plan.revision or Revision(0)).breakdowns)
        self.day = replanned(self.day, SEARCH_S, self.chance.choice)
        self.minute, plan = self.day.course.at_min, self.day.issued.plan
        assert plan.carried == self.people
        for breakdown in plan.revision.breakdowns[known:]:
            self.waiting[breakdown.pickup] += self.aboard.pop(breakdown.bus)
        for bus, place in list(self.confirmed):  # the trip that a bus broke down on leaves the plan
            is_broken = bus in self.day.course.out and self.day.course.out[bus].kind == "broken_down"
            if is_broken and place >= sum(len(trip) + 1 for trip in plan.whole_trips().get(bus, [])):
                del self.confirmed[bus, place]

    def check(self):
        course, tally = self.day.course, self.day.tally
        at_shelters = sum(row.confirmed + row.assumed for row in tally.shelters)
        assert tally.to_fetch + tally.on_buses + at_shelters == self.people
        assert all(row.to_fetch >= 0 for row in tally.pickups)
        assert +Counter({row.pickup.id: row.confirmed for row in tally.pickups}) == +self.boarded
        assert +Counter({row.shelter.id: row.confirmed for row in tally.shelters}) == +self.housed
        for (bus, place), fact in self.confirmed.items():
            stopped = [stop for stop in course.cut_short.stranded if stop.leg.bus == bus]  # empty, mid-trip
            stop = [*(course.buses[bus].stops if bus in course.buses else []), *stopped][place]
            assert (stop.site, stop.minute, stop.people) == fact
        for trips in course.plan.whole_trips().values():
            minutes = [
                m for trip in trips for m in (*(row.at_pickup_min for row in trip), trip.at_shelter_min)
            ]
            assert all(earlier <= later for earlier, later in pairwise(minutes))
        assert not course.misfits
        assert not (tally.is_finished and self.waiting.total() + self.aboard.total())


@pytest.mark.parametrize("shared", [False, True], ids=["single", "shared"])
@pytest.mark.parametrize("seed", range(3))
def test_nobody_is_lost_or_counted_twice_and_what_is_confirmed_stays(seed, shared):
    play = Play(seed, shared=shared)
    for turn in range(120):
        if turn < 24 and play.chance.random() < 0.3:
            play.surprise()
            if play.chance.random() < 0.5:
                play.check()
                play.replan()
        if not play.step():
            if not play.waiting.total() + play.aboard.total():
                break
            play.replan()
        play.check()
    assert play.housed.total() == play.people
    assert not play.day.tally.is_finished
    for row in play.day.tally.unconfirmed:
        play.say(f"{row.pickup.id} clear")
    play.check()
    assert play.day.tally.is_finished
    assert day_of(play.day.issued).tally.shelters == play.day.tally.shelters
