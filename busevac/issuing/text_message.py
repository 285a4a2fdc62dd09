"""A driver's whole order as a text message."""

import math
from collections.abc import Iterator

from busevac.exports.languages import N_, Language, Phrase
from busevac.issuing.issued import Issued
from busevac.issuing.way_out import way_out_in
from busevac.model.plan import Leg
from busevac.model.revision import Revision
from busevac.streets.osm_rules.names import main_streets

# The alphabet of GSM 03.38. One letter from outside it makes a part hold less than half as many.
_SHORT = frozenset(
    "@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?¡"
    "ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà"
)
_DOUBLE = frozenset("^{}\\[~]|€\f")


def sms_parts(text: str) -> int:
    if set(text) <= _SHORT | _DOUBLE:
        length, single, part = len(text) + sum(letter in _DOUBLE for letter in text), 160, 153
    else:
        length, single, part = len(text.encode("utf-16-le")) // 2, 70, 67
    return 1 if length <= single else math.ceil(length / part)


def whole_order(issued: Issued, bus: str, words: Language) -> str:
    """A line for each leg, so that it needs no older sheet."""
    say, since = words.say, issued.clock_in(words, issued.from_min)
    lines = [
        *[[say(N_("EXERCISE. This is not a real evacuation."))]] * bool(issued.exercise),
        [words.verbatim(f"{bus}."), say(N_("New orders from {time}."), time=since)],
        *_lines(issued, bus, words),
        [say(N_("plan {mark}"), mark=issued.mark)],
    ]
    return "\n".join(" ".join(phrase.own.unescape() for phrase in line) for line in lines)


def _lines(issued: Issued, bus: str, words: Language) -> Iterator[list[Phrase]]:
    say, labels, revision = words.say, issued.labels_in(words), issued.plan.revision or Revision(0)
    legs = [leg for leg in issued.legs[None].get(bus, []) if leg.bay_min >= issued.from_min]
    told: set[object] = set()

    def move(leg: Leg) -> list[Phrase]:
        place, origin = labels[leg.destination], labels[leg.origin]
        time = issued.clock_in(words, leg.leaves_min)
        if leg.diversion and not leg.diversion.position:
            back = N_("Turn back to {origin}. At {time}, drive to {place}.")
            return [say(back, origin=origin, time=time, place=place)]
        if leg.leaves_min < issued.from_min or leg.diversion:
            return [say(N_("From where you are, drive to {place}."), place=place)]
        return [words.verbatim(time), say(N_("{origin} to {place}"), origin=origin, place=place)]

    if (bus in revision.halted or not legs) and (
        way_out := way_out_in(words, bus, issued.plan, issued.scenario)
    ):
        yield [way_out]
    if bus in revision.halted:
        yield [say(N_("Until then, stop in a safe place."))]
    for leg in legs:
        line = move(leg)
        if leg.route and leg.route not in told and (streets := main_streets(leg.route)):
            line.append(words.verbatim(f"({', '.join(streets)})"))
        if (last := issued.routes.last_start(leg)) is not None and leg.leaves_min >= issued.from_min:
            line += [words.verbatim("-"), say(N_("never after {time}"), time=issued.clock_in(words, last))]
        if pickup := issued.scenario.pickups_by_id.get(leg.destination):
            line += [words.verbatim("-"), say(N_("Take {n} on board."), n=leg.boarding)]
            door = pickup.door
            details = [*([door.address, door.resident, door.phone, door.note] if door else []), pickup.note]
            if pickup.id not in told:
                line += [words.verbatim(f"{detail}.") for detail in details if detail]
                line += [say(N_("Needs: {needs}"), needs=words.needs(pickup.needs))] * bool(pickup.needs)
            if pickup.clear_by_min is not None:
                line.append(say(N_("be gone by {time}"), time=issued.clock_in(words, pickup.clear_by_min)))
        told |= {leg.route, leg.destination}
        yield line
    if bus in revision.stranded:
        yield [say(N_("Stop in a safe place and call for orders."))]
    else:
        yield [say(N_("No more trips.")), say(N_("Stand by."))]
