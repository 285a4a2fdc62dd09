"""Days that are small enough to follow by hand, and reports as a dispatcher types them."""

from dataclasses import replace

from busevac import Plan, Trip, travel_times
from busevac.day.new_sites import placed
from busevac.day.shorthand import read_report
from busevac.exports.forms import DEFAULT_START
from busevac.issuing import archive
from busevac.issuing.day import day_of
from busevac.issuing.freezing import issued
from busevac.model.validation import revised


def told(day, *lines, **options):
    for line in lines:
        report = read_report(line, day.stated, day.buses, day.now_min)
        day = day.told(placed(report, day.stated, day.streets), **options)
    return day


def at(day, minute):
    return replace(day, clock_min=day.start_min + minute)


def by_hand(scenario, *rows):
    """A row gives the bus's number, pickup, shelter, people, the two minutes there and the two drives."""
    drives = {Trip(f"F1-00{row[0]}", "F1", None, False, *row[1:6]): row[6:] for row in rows}
    travel, end = travel_times(scenario), max(trip.at_shelter_min for trip in drives)
    plan = Plan(end, 0, "by hand", tuple(drives), travel.label, drive_min=drives)
    archive.store(frozen := issued(plan, scenario, travel, DEFAULT_START))
    return day_of(frozen)


def town_day(town):
    """Bus 1 shuttles twice from Market to School. Bus 2 takes Temple to Park."""
    return by_hand(
        town,
        (1, "S1", "D1", 50, 2, 7, 2, 5),
        (1, "S1", "D1", 50, 12, 17, 5, 5),
        (2, "S2", "D2", 30, 3, 9, 3, 6),
    )


def van_day(town):
    """One van calls at three doors, at minutes 5, 15 and 25, and is at School at minute 35."""
    doors = {"H1": "Ada Lane 1", "H2": "Ada Lane 2", "H3": "Mill Road 9"}
    homes = [
        {"id": id, "people": 2, "lat": 10, "lon": 20.01, "door": {"address": address}}
        for id, address in doors.items()
    ]
    table = {a: {b: 5 if a == "Y1" else 10 for b in (*doors, "D1") if a != b} for a in ("Y1", "D1", *doors)}
    scenario = revised(town, pickups=homes, travel_min=table, pickups_per_trip=3)
    return by_hand(
        scenario,
        (1, "H1", "D1", 2, 5, 35, 5, 0),
        (1, "H2", "D1", 2, 15, 35, 10, 0),
        (1, "H3", "D1", 2, 25, 35, 10, 10),
    )


def replanned(day, seconds=0.1, choose=min, *, calls=True):
    """With the chosen re-plan issued, and its calls made. `choose` gets the numbers of those on offer."""
    offered = day.choices(time_limit=seconds)
    day = day.issue(day.frozen(offered[choose(range(len(offered)))].plan))
    return called(day) if calls else day


def called(day):
    for call in day.to_call:
        day = day.tick(call.key, True)
    return day
