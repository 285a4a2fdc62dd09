"""Who fetches whom, and when. It holds personal details, and is for the dispatcher alone."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from busevac.issuing.issued import Issued
from busevac.model.scenario import Door
from busevac.model.words import counted

NO_BUS = "NO BUS"


class Fetch(NamedTuple):
    resident: str
    address: str
    pickup: str
    people: int
    bus: str
    fetched: str
    shelter: str
    sheltered: str
    needs: str
    phone: str
    note: str
    turnout: str

    def __str__(self) -> str:
        who = ", ".join(filter(None, [self.resident, self.address, self.pickup]))
        ride = (
            f"{self.bus} at {self.fetched}, to {self.shelter} by {self.sheltered}" if self.fetched else NO_BUS
        )
        facts = [
            f"{who}: {ride}",
            counted(self.people, "person", "people"),
            self.needs,
            self.phone,
            self.note,
        ]
        return " ".join(" · ".join(filter(None, [*facts, self.turnout])).split())


HEADINGS = (
    *("Name", "Address", "Pickup", "People", "Bus", "Fetched at", "Shelter", "There at"),
    *("Needs", "Telephone", "Note", "Head count"),
)


def fetches(issued: Issued) -> list[Fetch]:
    """Those left behind come first; then all by name or address, and by time."""
    pickups, labels = issued.scenario.pickups_by_id, issued.scenario.labels

    breakdowns = issued.plan.revision.breakdowns if issued.plan.revision else ()
    on_board = {it.pickup: it.people for it in breakdowns if it.pickup not in it.people}

    def rows(site: str, people: int, *ride: str) -> list[Fetch]:
        """Those on a broken bus keep their names."""
        if site not in on_board:
            return [fetch(site, people, *ride)]
        found = (
            row
            for was, count in on_board[site].items()
            if count
            for row in rows(was, min(count, people), *ride)
        )
        return [row._replace(pickup=f"{row.pickup}, now at {labels[site]}") for row in found]

    def fetch(site: str, people: int, bus: str, when: str = "", shelter: str = "", there: str = "") -> Fetch:
        door = pickups[site].door or Door()
        note = " ".join(
            filter(None, [door.note, pickups[site].note, "(approximate position)" * door.approximate])
        )
        details = ", ".join(pickups[site].needs), door.phone, note
        return Fetch(
            door.resident, door.address, labels[site], people, bus, when, shelter, there, *details, ""
        )

    found = [row for site, people in issued.plan.left_behind.items() for row in rows(site, people, NO_BUS)]
    for row in sorted(issued.plan.trips, key=lambda row: row.at_pickup_min):
        if row.people:
            ride = issued.clock(row.at_pickup_min), labels[row.shelter], issued.clock(row.at_shelter_min)
            found += [
                each._replace(turnout=row.turnout or "")
                for each in rows(row.pickup, row.people, row.bus, *ride)
            ]
    return sorted(found, key=lambda each: (bool(each.fetched), _in_order(each), each.turnout))


def matching(found: Iterable[Fetch], search: str) -> list[Fetch]:
    """Those that hold every word, whatever its case and accents. A telephone number needs no spaces."""
    words = _plain(search).split()

    def pattern(word: str) -> str:
        """Beside a name, a short number is a house's or a bus's, and no part of a time or a longer one."""
        is_whole = re.fullmatch(r"\d{1,3}", word) and any(map(str.isalpha, search))
        return rf"(?<![\w:])0*{word}(?![\d:])" if is_whole else re.escape(word)

    def text(each: Fetch) -> str:
        return _plain(" ".join([*(f for f in each if isinstance(f, str)), re.sub(r"\D", "", each.phone)]))

    return [each for each in found if all(re.search(pattern(word), text(each)) for word in words)]


def _in_order(each: Fetch) -> str:
    """H2 before H10."""
    return re.sub(
        r"\d+", lambda digits: digits[0].zfill(9), _plain(each.resident or each.address or each.pickup)
    )


def _plain(text: str) -> str:
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.casefold()))
