"""What the marshal of a pickup or a shelter is told after a re-plan. Later buses alone are no news."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import zip_longest

from busevac.issuing.order_changes import OrderChanges
from busevac.model.plan import Leg, Plan
from busevac.model.privacy import public_words
from busevac.model.words import counted, listed

_MOST_WORDS = 28  # about single buses; more cannot be noted down on the telephone

Stops = dict[str, list[Leg]]  # by bus, the legs that end at one site


class MarshalOrders:
    def __init__(self, changes: OrderChanges) -> None:
        self._changes, self._clock = changes, changes.clock
        self._old: dict[str, Stops] = defaultdict(lambda: defaultdict(list))
        self._new: dict[str, Stops] = defaultdict(lambda: defaultdict(list))
        ahead = [leg for bus in changes.legs for leg in changes.ahead(bus)]
        for stops, legs in ((self._old, changes.expected), (self._new, ahead)):
            for leg in legs:
                stops[leg.destination][leg.bus].append(leg)
        made = (leg for done, _ in changes.held.sheets.values() for leg in done)
        self._in_use = {leg.destination for leg in (*made, *changes.expected)}

    def must_open(self, site: str) -> bool:
        return bool(self._in_use and self._new[site]) and site not in self._in_use

    def due_min(self, site: str) -> int:
        """When the first of its changes takes effect."""
        minutes = [minute for minute, _ in self._changes_at(site)]
        is_only_buses = not [*self._deadline(site), *self._needs(site), *self._left_behind(site)]
        return max(self._changes.revision.at_min, min(minutes, default=0) * is_only_buses)

    def said(self, site: str) -> str:
        """Nothing if no call is needed."""
        news = [*self._deadline(site), *self._needs(site), *self._left_behind(site)]
        opening = [f"Open by {self._clock(self.due_min(site))}."] * self.must_open(site)
        sentences = [*opening, *news], list(self._shut_shelters(site)), list(self._buses(site))
        return " ".join(filter(None, map(_as_one, sentences)))

    def _shut_shelters(self, site: str) -> Iterator[str]:
        """To which a pickup's sheet still sends buses."""
        goals = {leg.shelter for legs in self._old[site].values() for leg in legs if not leg.to_shelter}
        shut = [s.id for s in self._changes.scenario.shelters if s.id in goals and not s.open]
        if shut and self._changes_at(site):
            yield f"{listed([self._changes.label(id) for id in shut])} {'are' if shut[1:] else 'is'} shut."

    def _deadline(self, site: str) -> Iterator[str]:
        if site in self._changes.deadlines:
            old, new = self._changes.deadlines[site]
            instead = "" if old is None else f", not {self._clock(old)}"
            yield (
                "The deadline is lifted."
                if new is None
                else f"The last bus must leave by {self._clock(new)}{instead}."
            )

    def _needs(self, site: str) -> Iterator[str]:
        if site in self._changes.described_anew:
            scenario = self._changes.scenario
            needs = listed(public_words(scenario, scenario.pickups_by_id[site].needs))
            yield f"These people need {needs or 'nothing special'}."

    def _changes_at(self, site: str) -> list[tuple[int, str]]:
        old, new = self._old[site], self._new[site]
        return sorted(
            change
            for bus in {*old, *new}
            for change in self._of_a_bus(bus, old.get(bus, []), new.get(bus, []))
        )

    def _buses(self, site: str) -> Iterator[str]:
        old, new = self._old[site], self._new[site]
        if not (found := self._changes_at(site)):
            return
        coming = sorted((leg for legs in new.values() for leg in legs), key=lambda leg: leg.bay_min)
        if not coming:
            yield "No more buses come."
            return
        first, last = self._clock(coming[0].bay_min), self._clock(coming[-1].bay_min)
        if sum(len(sentence.split()) for _, sentence in found) <= _MOST_WORDS:
            yield from (sentence for _, sentence in found)
        else:
            people, before = (
                sum(_people(leg) for legs in stops.values() for leg in legs) for stops in (new, old)
            )
            yield (
                f"From {first} to {last}, expect {counted(len(coming), 'bus', 'buses')} in all, "
                f"for {counted(people, 'person', 'people')}{f', not {before:,}' * (0 < before != people)}."
            )

    def _of_a_bus(self, bus: str, old: list[Leg], new: list[Leg]) -> Iterator[tuple[int, str]]:
        kept = {leg.bay_min for leg in old} & {leg.bay_min for leg in new}
        old, new = (sorted(legs, key=lambda leg: leg.bay_min not in kept) for legs in (old, new))
        if dropped := [leg.bay_min for leg in old[len(new) :]]:
            yield dropped[0], f"{bus} does not come at {' or '.join(map(self._clock, dropped))}."
        for leg, was in zip_longest(new, old[: len(new)]):
            time, verb = self._clock(leg.bay_min), "brings" if leg.to_shelter else "takes"
            goal = "" if leg.to_shelter else f" to {self._changes.label(leg.shelter)}"
            if was is None:
                yield leg.bay_min, f"{bus} also comes, at {time}, and {verb} {_people(leg):,}{goal}."
                continue
            news = [f"comes at {time}, not {self._clock(was.bay_min)}"] * (leg.bay_min < was.bay_min)
            subject = bus if news else f"{bus}, at {time},"
            news += [f"{verb} {_people(leg):,}, not {_people(was):,}"] * (_people(leg) != _people(was))
            news += [f"goes{goal}, not to {self._changes.label(was.shelter)}"] * (leg.shelter != was.shelter)
            if news:
                yield leg.bay_min, f"{subject} {', and '.join(news)}."

    def _left_behind(self, site: str) -> Iterator[str]:
        old, new = (_left_at(site, plan) for plan in (self._changes.old.plan, self._changes.plan))
        if old != new:
            yield (
                f"There is no bus for {counted(new, 'person', 'people')} here."
                if new
                else "Everyone has a bus."
            )


def _as_one(sentences: list[str]) -> str:
    """A bus's id keeps its capital."""
    later = (s[0].lower() + s[1:] if s.startswith(("The", "Everyone ")) else s for s in sentences[1:])
    return "; ".join(s.removesuffix(".") for s in (*sentences[:1], *later)) + "." * bool(sentences)


def _people(leg: Leg) -> int:
    return leg.people if leg.to_shelter else leg.boarding


def _left_at(site: str, plan: Plan | None) -> int:
    loads = plan.revision.waiting_aboard if plan and plan.revision else ()
    return plan.left_behind.get(site, 0) - sum(it.people for it in loads if it.pickup == site) if plan else 0
