"""The paper of an issued plan: the briefing for those who carry it out, and the notices for residents."""

from functools import cache, partial
from typing import Any

from busevac.analysis.turnouts import roles
from busevac.exports.languages import Language
from busevac.exports.pages import Heading, render
from busevac.exports.printing import Printing
from busevac.exports.residents import notices_html
from busevac.issuing.call_list import call_list, rings_of
from busevac.issuing.dispatch_list import fetches
from busevac.issuing.issued import Issued
from busevac.issuing.paper.assumed import assumed, on_the_clock
from busevac.issuing.paper.briefing_parts import Part
from busevac.issuing.paper.driver_sheets import DriverSheets
from busevac.issuing.paper.notices import Announcements, patches_in
from busevac.issuing.paper.plan_maps import overview
from busevac.issuing.paper.site_sheets import SiteSheets
from busevac.issuing.personal_details import caution
from busevac.issuing.way_out import way_out_in
from busevac.model.findings import Finding
from busevac.model.legs import people_by_site
from busevac.model.privacy import public_words
from busevac.model.words import counted, duration, listed, trips_made

_NOT_FOR_PAPER = ("hopeful_stops", "half_empty", "one_pickup")  # the assumptions say as much


def briefing_html(issued: Issued, part: Part, printing: Printing, *, print_button: bool = True) -> str:
    scenario, words = issued.scenario, Language(printing.language, with_english=printing.with_english)
    heading = Heading(
        scenario.name, printing, issued.issued_on, issued.mark, issued.plan.partial, bool(issued.exercise)
    )
    if part.notices:
        announcements = Announcements(issued, words)
        services = {pickup: announcements.on_notice(pickup) for pickup in part.notices}
        look = {"whole_zone": part.zone_map, "print_button": print_button}
        look["for_everyone"] = not (announcements.leaves_people_out or issued.plan.partial)
        patches, labels = patches_in(issued), issued.labels_in(words)
        return notices_html(
            scenario,
            patches,
            labels,
            services,
            lambda _: issued.basemap,
            heading,
            words,
            last_time=announcements.last_time,
            **look,
        )
    return render(
        "issuing/paper/briefing.html",
        heading,
        words,
        print_button=print_button,
        caution=caution(issued, "html", part),
        personal=bool(issued.personal),
        public=partial(public_words, scenario),
        scenario=scenario,
        plan=issued.plan,
        replaces=issued.replaces,
        from_min=issued.from_min,
        estimated=issued.about.times_from == "estimate",
        way_out=lambda bus: way_out_in(words, bus, issued.plan, scenario) or "",
        stranded=issued.plan.revision.stranded if issued.plan.revision else {},
        sites=scenario.sites,
        homes=issued.homes,
        labels=issued.labels_in(words),
        clock=cache(lambda minute: issued.clock_in(words, minute)),
        summary=_summary(issued) if part.summary else None,
        calls=rings_of(call_list(issued), scenario, issued.plan) if part.calls else None,
        fetches=fetches(issued) if part.dispatcher else None,
        drivers=map(DriverSheets(issued, words).of, part.buses) if part.buses else (),
        marshals=map(SiteSheets(issued).of, part.sites) if part.sites else (),
    )


def short_texts(issued: Issued, pickups: tuple[str, ...], printing: Printing) -> dict[str, str]:
    announcements = Announcements(issued, Language(printing.language, with_english=printing.with_english))
    return {pickup: announcements.short_text(pickup, printing) for pickup in pickups}


def _summary(issued: Issued) -> dict[str, Any]:
    scenario, plan = issued.scenario, issued.plan
    verdict = issued.verdict

    def facts(findings: list[Finding]) -> list[str]:
        return [on_the_clock(finding.fact, issued.clock) for finding in findings]

    reasons, in_zone = verdict.of_kind("why_left_behind"), {shelter.id for shelter in scenario.passed_over}
    said = verdict.caveats + reasons + verdict.of_kind(*_NOT_FOR_PAPER)
    leaving, waiting = roles(plan)
    used = {trip.shelter for trip in plan.trips}
    spare = [shelter for shelter in scenario.shelters if shelter.id not in used]
    headcounts = {turnout: people_by_site(plan.trips_in(turnout)) for turnout in plan.turnouts}
    return {
        "clock": issued.clock,
        "counted": counted,
        "listed": listed,
        "trips_made": trips_made,
        "spare": spare,
        "places": {
            s.id: "in the zone" if s.id in in_zone else f"{s.capacity:,}" if s.open else "shut"
            for s in scenario.shelters
        },
        "claim": verdict.claim(
            f"by {issued.clock(plan.evacuation_min)}, after {duration(plan.evacuation_min)}"
        ),
        "likely": issued.about.likely and issued.about.likely.sentence(issued.clock),
        "caveats": facts(verdict.caveats),
        "proof": verdict.proof,
        "nine_in_ten_min": verdict.nine_in_ten_safe_min(),
        "leaving": len(leaving),
        "waiting": len(waiting),
        "map": overview(issued),
        "assumed": list(assumed(issued)),
        "warnings": facts([finding for finding in verdict.of_level("qualifies") if finding not in said]),
        "notes": facts([finding for finding in verdict.of_level("note") if finding not in said]),
        "why_left_behind": facts(reasons),
        "headcounts": headcounts,
        "from_homes": [sum(people[home] for home in issued.homes) for people in headcounts.values()],
        "left_at_homes": sum(plan.left_behind.get(home, 0) for home in issued.homes),
    }
