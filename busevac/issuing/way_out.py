"""What a driver who must stop is told first: after a breakdown, in a closed area or before a hazard."""

import math

import numpy as np

from busevac.exports.languages import N_, Language, Phrase
from busevac.model.geo import Box, compass, heading_of, metres_between
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario


def way_out_in(words: Language, bus: str, plan: Plan, scenario: Scenario) -> Phrase | None:
    if not (revision := plan.revision):
        return None
    broken = next((it for it in reversed(revision.breakdowns) if it.bus == bus), None)
    if broken and bus in revision.withdrawn and any(broken.people.values()):
        if broken.pickup in broken.people:
            place = scenario.labels[broken.pickup]
            return words.say(N_("Let those on board off, to wait at {place}."), place=place)
        if not any(row.pickup == broken.pickup and row.at_pickup_min < revision.at_min for row in plan.trips):
            return words.say(N_("Stay with those on board."))
    if refuge := revision.refuges.get(bus):
        shelter, *streets = refuge
        place = scenario.labels.get(shelter, shelter) + f" ({', '.join(streets)})" * bool(streets)
        return words.say(N_("First get away from the hazard: drive to {place}."), place=place)
    if bus in revision.cut_off:
        return words.say(N_("No road out is safe by the forecast. Say where you are, and take cover."))
    if all(c.kind != "area" for c in scenario.closures):
        return None
    last = max((leg for leg in revision.underway if leg.bus == bus), key=lambda leg: leg.leg, default=None)
    turned = last.diversion if last and bus in revision.stranded else None
    if turned and turned.position and turned.points and turned.position != turned.points[-1]:
        ends = np.array([turned.position, turned.points[-1]])
        heading = heading_of((ends[1] - ends[0]) * Box.around(ends).metres_per_degree)
        return words.say(
            N_("First leave the closed area, for the junction {n} m to the {direction}."),
            n=math.ceil(metres_between(*ends) / 10) * 10,
            direction=words.say(compass(float(heading))),
        )
    return words.say(N_("If you are in a closed area, first leave it by the shortest way."))
