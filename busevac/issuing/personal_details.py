"""Which files of an issued plan hold personal details, and the words that say so."""

from busevac.issuing.issued import Issued
from busevac.issuing.paper.briefing_parts import Part

IN_PLAN_FILE = (
    "This file holds personal details: the names, addresses, telephone numbers and needs of people who are "
    "fetched from home. Give it only to those who run the evacuation."
)
IN_ROUTES = "This file holds personal details: the positions of homes. Give each driver only their own route."
IN_SHEETS = (
    "This file holds personal details, on the pages that say so. Give each driver only their own sheet, "
    "and do not post or forward the file."
)


def caution(issued: Issued, form: str, part: Part) -> str:
    """Empty if this file holds none."""
    if not issued.personal:
        return ""
    if form == "busevac":
        return IN_PLAN_FILE
    called_at = {row.pickup for row in issued.plan.trips if row.bus in part.buses}
    if form in ("gpx", "zip"):
        return IN_ROUTES * bool(called_at & issued.homes)
    return IN_SHEETS * (form == "html" and bool(called_at & issued.personal or part.dispatcher or part.calls))
