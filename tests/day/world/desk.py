"""The product, as a dispatcher works it. Only plain data passes between it and the town."""

from dataclasses import replace

from busevac import InputError, solve, travel_times
from busevac.day.kinds import Report
from busevac.day.shorthand import read_report
from busevac.exports.forms import DEFAULT_START
from busevac.issuing import archive
from busevac.issuing.day import ContradictionError, day_of
from busevac.issuing.freezing import issued
from busevac.model.closure import Closure
from busevac.model.validation import scenario_from_dict
from tests.day.world import grid
from tests.day.world.town import SEATS, Order

_SEARCH_S = 600  # never used up, as only first plans are made


class Desk:
    Refusal = InputError

    def __init__(self, town, streets):
        def sites(letters, fields=lambda id: {}):
            places = {id: grid.degrees(at) for id, at in town.sites.items() if id[0] in letters}
            return [{"id": id, "lat": lat, "lon": lon} | fields(id) for id, (lat, lon) in places.items()]

        scenario = scenario_from_dict(
            {
                "speed_kmh": grid.MAIN * 0.06,
                "minor_speed_kmh": grid.MINOR * 0.06,
                "board_min": town.board_min,
                "alight_min": 1,
                "pickups_per_trip": 3 if town.shared else None,
                "depots": sites("Y"),
                "fleet": [{"id": "F1", "depot": "Y", "count": len(town.drivers), "seats": SEATS}],
                "pickups": sites(
                    "SH", lambda id: {"people": town.waiting[id], "door": {} if id[0] == "H" else None}
                ),
                "shelters": sites("D", lambda id: {"capacity": 500}),
            }
        )
        travel = travel_times(scenario, streets)
        first = issued(solve(scenario, travel, time_limit=_SEARCH_S), scenario, travel, DEFAULT_START)
        archive.store(first)
        self.day = day_of(first, known=[streets])

    def set_clock(self, minute):
        self.day = replace(self.day, clock_min=self.day.start_min + minute)

    def enter(self, minute, line, *, insists=True, replaces=()):
        """The report's number, or None if it met a question. A road is named by a word and its street."""
        day, clock_min = self.day, self.day.start_min + minute
        if isinstance(line, str):
            report = read_report(line, day.stated, day.buses, clock_min)
        else:
            closure = Closure(kind="street", points=(grid.degrees(line[1]),))
            report = Report(kind=line[0], clock_min=clock_min, closure=closure)
        try:
            self.day = day.told(report, insists=insists, replaces=replaces)
        except ContradictionError:
            return None
        return len(self.day.log.reports)

    def strike(self, number, *, struck=True):
        self.day = self.day.struck(number, struck=struck)

    def replan(self, choose, notice):
        self.day = self.day.issue(
            self.day.frozen(choose(self.day.choices(notice, time_limit=_SEARCH_S)).plan)
        )

    def tick(self, key):
        self.day = self.day.tick(key, True)

    def calls(self):
        """The words of each that is still to be made, by a key such as bus:F1-001, or bus 2:F1-001."""
        return {call.key: call.text for call in sorted(self.day.to_call, key=lambda call: call.part)}

    def sheet(self, bus):
        return [_order(leg, leg.route.points) for leg in self.day.issued.plan.legs if leg.bus == bus]

    def closed_in_plan(self):
        return [grid.metres(closure.points[0]) for closure in self.day.issued.scenario.closures]

    def pickups_at_buses(self):
        revision = self.day.issued.plan.revision
        return [(breakdown.pickup, breakdown.bus) for breakdown in revision.breakdowns]

    def positions(self):
        state = self.day.state
        sites = state.stated.positions
        return {id: grid.metres(bus.position(state.at_min, sites)) for id, bus in state.buses.items()}

    def people(self):
        """Those to be fetched, those on buses, and those at each shelter."""
        tally = self.day.tally
        housed = {row.shelter.id: row.confirmed + row.assumed for row in tally.shelters}
        return {row.pickup.id: row.to_fetch for row in tally.pickups}, tally.on_buses, housed

    def ticked_off(self):
        return [row.pickup.id for row in self.day.tally.pickups if row.is_settled]

    def must_call(self):
        return self.day.outlook.must_call

    def holds(self):
        return self.day.holds

    def is_finished(self):
        return self.day.is_finished


def _order(leg, points):
    turn = leg.diversion and leg.diversion.position
    way = [grid.metres(point) for point in points[points.index(turn) if turn in points else 0 :]]
    times = leg.leaves_min, leg.arrives_min, leg.bay_min, leg.done_min
    return Order(leg.destination, *times, leg.boarding, grid.through_junctions(way))
