"""Which sheets of a briefing to print."""

from typing import NamedTuple

from busevac.errors import InputError
from busevac.issuing.issued import Issued
from busevac.model.words import listed

PARTS = (
    "all, summary, dispatcher, drivers, sites, notices, changes, calls, "
    "depot:ID, driver:BUS, site:ID or notice:ID"
)
_WHOLE = ("all", "summary", "dispatcher", "drivers", "sites", "notices", "changes", "calls")
_NAMED = ("depot", "driver", "site", "notice")


class Part(NamedTuple):
    """Notices are for the public, so they never share a file with other sheets."""

    summary: bool = False
    dispatcher: bool = False
    buses: tuple[str, ...] = ()
    sites: tuple[str, ...] = ()
    notices: tuple[str, ...] = ()
    zone_map: bool = False  # before the notices
    calls: bool = False

    @property
    def sheets(self) -> int:
        single = self.summary + self.dispatcher + self.zone_map + self.calls
        return single + len(self.buses + self.sites + self.notices)

    @property
    def sample(self) -> "Part":
        """One sheet of it: if it has any, one that is translated."""
        for kind in ("buses", "sites", "notices"):
            if names := getattr(self, kind):
                return Part(**{kind: names[:1]})
        return Part(self.summary, self.dispatcher and not self.summary, calls=self.calls and not self.summary)


def part_of(issued: Issued, name: str) -> Part:
    kind, _, wanted = require_part(name).partition(":")
    depots, sites, notices = depots_by_bus(issued), sites_with_sheets(issued), pickups_with_notices(issued)
    if kind in ("changes", "calls"):
        if not (replaces := issued.replaces):
            raise InputError(f"Plan {issued.mark} replaces no other, so it has no changes. Print all of it.")
        has_calls = bool(replaces.buses or replaces.sites)
        if kind == "calls":
            return Part(summary=not has_calls, calls=has_calls)
        changed = tuple(site for site in sites if site in replaces.sites)
        return Part(True, bool(issued.personal), replaces.buses, changed, calls=has_calls)
    if kind == "notices" and not notices:
        raise InputError(f"Plan {issued.mark} has no pickup that residents walk to, so it has no notices.")
    if kind in _WHOLE:
        return {
            "all": Part(True, bool(issued.personal), tuple(depots), sites),
            "summary": Part(summary=True),
            "dispatcher": Part(dispatcher=True),
            "drivers": Part(buses=tuple(depots)),
            "sites": Part(sites=sites),
            "notices": Part(notices=notices, zone_map=bool(issued.routes.catchments)),
        }[kind]
    if wanted not in (known := sorted(named_parts(issued)[kind])):
        choice = f"Choose from {listed(known)}." if known else "Print the summary."
        raise InputError(f"Plan {issued.mark} has no sheet for the {kind} “{wanted}”. {choice}")
    return {
        "depot": Part(buses=tuple(bus for bus in depots if depots[bus] == wanted)),
        "driver": Part(buses=(wanted,)),
        "site": Part(sites=(wanted,)),
        "notice": Part(notices=(wanted,)),
    }[kind]


def notices_of(issued: Issued, name: str) -> tuple[str, ...]:
    """The pickups whose short texts go with this part."""
    part = part_of(issued, "notices" if name == "all" else name)
    if not (found := [p for p in pickups_with_notices(issued) if p in part.notices + part.sites]):
        raise InputError(f"The part “{name}” has no pickup with a short text. Choose notices or notice:ID.")
    return tuple(found)


def require_part(name: str) -> str:
    kind, colon, _ = name.partition(":")
    if kind not in (_NAMED if colon else _WHOLE):
        raise InputError(f"A briefing has no part “{name}”. Choose {PARTS}.")
    return name


def named_parts(issued: Issued) -> dict[str, dict[str, str]]:
    """For each kind of part that takes a name: the names, with their labels."""
    labels, depots = issued.scenario.labels, depots_by_bus(issued)
    return {
        "depot": {depot: labels[depot] for depot in depots.values() if depot in labels},
        "driver": {bus: bus for bus in depots},
        "site": {site: labels[site] for site in sites_with_sheets(issued)},
        "notice": {site: labels[site] for site in pickups_with_notices(issued)},
    }


def depots_by_bus(issued: Issued) -> dict[str, str]:
    """Of every bus with a sheet. One that a re-plan no longer needs has a sheet that says so."""
    plan, groups = issued.plan, issued.scenario.groups
    fleets = dict.fromkeys(issued.replaces.buses if issued.replaces else (), "")
    fleets |= (plan.revision.idle if plan.revision else {}) | {trip.bus: trip.fleet for trip in plan.trips}
    return {bus: groups[fleet].depot if fleet in groups else "" for bus, fleet in sorted(fleets.items())}


def sites_with_sheets(issued: Issued) -> tuple[str, ...]:
    """A home has no marshal."""
    told = {site for trip in issued.plan.trips for site in (trip.pickup, trip.shelter)}
    told.update(issued.plan.left_behind, issued.replaces.sites if issued.replaces else ())
    return tuple(site for site in issued.scenario.sites if site in told and site not in issued.homes)


def pickups_with_notices(issued: Issued) -> tuple[str, ...]:
    told = {*sites_with_sheets(issued), *(area.pickup for area in issued.routes.catchments)}
    return tuple(pickup.id for pickup in issued.scenario.pickups if pickup.id in told and not pickup.door)
