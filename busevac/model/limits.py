"""The largest scenario that busevac accepts. Past a limit it refuses at once."""

from busevac.errors import InputError

PICKUPS = 1_000
SHELTERS = 1_000
DEPOTS = 100
FLEET_GROUPS = 100
BUSES = 50_000
SEATS = 10_000
PEOPLE = 20_000_000
TURNOUTS = 20
CLOSURES = 1_000
MINUTES = 1_000_000  # of one leg or delay; benchmark files count metres here
ARRIVAL_MINUTES = 10_080  # a week
TRIPS = 100_000  # full loads of an average bus, summed over the turnouts of a robust plan
TRIPS_PER_BUS = 2_000
FILE_BYTES = 50 * 2**20


def require_within(amount: int, limit: int, what: str, fix: str) -> None:
    if amount > limit:
        raise InputError(f"This scenario has {amount:,} {what}; the limit is {limit:,}. {fix}")
