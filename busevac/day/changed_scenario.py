"""Sums up the reports that change the scenario, and turns stored news into reports."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from busevac.day.kinds import Report
from busevac.day.news import News
from busevac.model.closure import Closure
from busevac.model.scenario import Pickup, Scenario, Shelter


def news_in(reports: Sequence[Report], scenario: Scenario, start_min: int) -> News:
    """Without buses that are out and head counts, which depend on where the buses are."""
    before = News.none(scenario, 0)
    closures, shut, turnout = list(before.closures), dict.fromkeys(before.shut), None
    cut: list[tuple[str, str]] = []
    deadlines: dict[str, int] = {}
    bays: dict[str, int] = {}
    board_min: dict[str, int] = {}
    places: Counter[str] = Counter()
    buses: Counter[str] = Counter()
    shelters: list[Shelter] = []
    pickups: list[Pickup] = []
    for report in reports:
        match report:
            case Report(kind="closed", closure=Closure() as closure) if closure not in closures:
                closures.append(closure)
            case Report(kind="reopened", closure=Closure() as closure) if closure in closures:
                closures.remove(closure)
            case Report(kind="shut", site=str(site)):
                shut[site] = None
            case Report(kind="opened", site=str(site)):
                shut.pop(site, None)
            case Report(kind="cut", site=str(site), other=str(other)):
                cut.append((site, other))
            case Report(kind="more_places", site=str(site), amount=int(amount)):
                places[site] += amount
            case Report(kind="more_buses", group=str(group), amount=int(amount)):
                buses[group] += amount
            case Report(kind="bays", site=str(site), amount=int(amount)):
                bays[site] = amount
            case Report(kind="boarding", site=str(site), amount=int(amount)):
                board_min[site] = amount
            case Report(site=str(site), by_min=int(by_min)):
                deadlines[site] = max(0, by_min - start_min)
            case Report(shelter=Shelter() as shelter):
                shelters.append(shelter)
            case Report(pickup=Pickup() as pickup):
                pickups.append(pickup)
            case Report(kind="turnout"):
                turnout = report.text
    return News(
        0,
        tuple(closures),
        tuple(shut),
        turnout,
        cut=tuple(cut),
        more_places=dict(places),
        more_buses=dict(buses),
        new_shelters=tuple(shelters),
        new_pickups=tuple(pickups),
        deadlines=deadlines,
        bays=bays,
        board_min=board_min,
        vouched=tuple(report.site for report in reports if report.site and report.safe_in_zone),
        hazard=next((r.hazard.for_a_start(start_min) for r in reversed(reports) if r.hazard), None),
    )


def reports_in(news: News, scenario: Scenario, start_min: int) -> Iterator[Report]:
    before = News.none(scenario, 0)

    def report(kind: str, **fields: Any) -> Report:
        return Report(kind=kind, clock_min=start_min + news.at_min, **fields)

    yield from [report("turnout", text=news.turnout)] if news.turnout else []
    yield from (report("closed", closure=c) for c in news.closures if c not in before.closures)
    yield from (report("reopened", closure=c) for c in before.closures if c not in news.closures)
    yield from (report("shut", site=site) for site in news.shut if site not in before.shut)
    yield from (report("opened", site=site) for site in before.shut if site not in news.shut)
    yield from (report("out", bus=bus) for bus in news.buses_out)
    yield from (report("cut", site=a, other=b) for a, b in news.cut)
    yield from (report("more_people", site=site, amount=n) for site, n in news.more_people.items() if n)
    yield from (report("more_places", site=site, amount=n) for site, n in news.more_places.items() if n)
    yield from (report("more_buses", group=group, amount=n) for group, n in news.more_buses.items() if n)
    yield from (report("new_shelter", site=shelter.id, shelter=shelter) for shelter in news.new_shelters)
