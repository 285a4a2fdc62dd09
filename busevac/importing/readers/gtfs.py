"""The stops of a timetable in GTFS at which people board a bus."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from operator import itemgetter
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from busevac.errors import InputError
from busevac.importing import file_limits
from busevac.importing.table import Source, Table, reading
from busevac.model.words import counted

_REQUIRED = {"stop_id", "stop_name", "stop_lat", "stop_lon"}
_UNUSED = """stop_code stop_desc stop_url stop_timezone stop_access tts_stop_name zone_id level_id
    location_type parent_station platform_code wheelchair_boarding vehicle_type"""
_BY_ROAD = re.compile(r"3|11|[278]\d\d")  # route types: buses, trolleybuses and coaches
_LINE = 10_000  # characters


def boarding_places(source: Source, table: Table) -> Table:
    """GTFS also lists stations and their entrances, and has numbers that count nobody."""
    if not _REQUIRED.issubset(table.columns):
        return table
    rows = [row for row in table.rows if row["location_type"] not in (*range(1, 5), *"1234")]
    if others := len(table.rows) - len(rows):
        source.notes.append(f"Left out {counted(others, 'row')} for stations, entrances and their like.")
    return replace(table, columns=tuple(c for c in table.columns if c not in _UNUSED.split()), rows=rows)


def bus_stops_only(source: Source, table: Table, feed: ZipFile, folder: str) -> Table:
    """The timetable, which may be huge, is unpacked only if the feed has routes other than buses'."""
    if f"{folder}routes.txt" not in feed.namelist():
        return table
    pairs = partial(_pairs, source, feed, folder)
    try:
        rail = {id for id, kind in pairs("routes", "route_id", "route_type") if not _BY_ROAD.fullmatch(kind)}
        if not rail:
            return table
        others = {trip for trip, route in pairs("trips", "trip_id", "route_id") if route in rail}
        calls = {(stop, trip in others) for stop, trip in pairs("stop_times", "stop_id", "trip_id")}
    except InputError:
        source.notes.append(
            f"The timetable of {source.name} is incomplete or too large to read, so its stops may include "
            "those of trains, trams and ferries."
        )
        return table
    no_bus = {stop for stop, _ in calls if (stop, False) not in calls}
    if not (rows := [row for row in table.rows if str(row["stop_id"]) not in no_bus]):
        source.notes.append(f"No bus calls at the stops of {source.name}. Check that buses can stop there.")
        return table
    if left_out := len(table.rows) - len(rows):
        source.notes.append(f"Left out {counted(left_out, 'stop')} served only by trains, trams or ferries.")
    return replace(table, rows=rows)


def _pairs(source: Source, feed: ZipFile, folder: str, file: str, *columns: str) -> Iterator[tuple[str, str]]:
    with reading(source, "GTFS"):
        member = feed.getinfo(name := f"{folder}{file}.txt")
        most = file_limits.UNPACKED_MB << 20
        if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED) or member.file_size > most:
            raise InputError(f"{name} is too large, or is packed by an unusual method.")
        with io.TextIOWrapper(feed.open(member), "utf-8-sig", "replace") as text:
            rows = csv.reader(iter(partial(text.readline, _LINE), ""), skipinitialspace=True)
            pick = itemgetter(*map(next(rows, []).index, columns))
            for number, row in enumerate(rows):
                file_limits.require_within(number, file_limits.TIMETABLE_ROWS, "rows", name)
                if row:
                    yield pick(row)
