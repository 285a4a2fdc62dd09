"""Where one more bay would help."""

from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

from busevac.analysis.queues import bays_by_site
from busevac.analysis.trials import Trials
from busevac.analysis.what_if import Change, baseline, difference, with_one_more_bay
from busevac.model.legs import legs_by_bus
from busevac.model.plan import Plan
from busevac.model.scenario import Scenario
from busevac.model.words import counted, listed

_MOST_SITES = 12  # that are tried one by one


class BayGains(NamedTuple):
    singly: list[Change]
    together: list[Change]  # at several sites at once
    untried: int = 0

    @property
    def changes(self) -> list[Change]:
        return [*self.singly, *reversed(self.together)]

    def answer(self) -> str:
        if not self.changes:
            return "No trial found a plan in time. Allow more seconds for each."
        rest = f" Not tried alone: the {counted(self.untried, 'least busy site')}." if self.untried else ""
        if not any(change.helps for change in self.changes):
            if all(change.proven for change in self.changes):
                return f"One more bay does not help anywhere: something else holds the plan back.{rest}"
            return f"No bay was found to help, though longer trials might show one.{rest}"
        best = max(self.singly, key=lambda change: change.weight, default=Change("", 0, False))
        # Of equals the last, which takes the fewest bays.
        widest = max(reversed(self.together), key=lambda change: change.weight, default=best)
        sentence = "No single bay was found to help."
        if best.helps:
            equals = [change.what for change in self.singly if change.weight == best.weight]
            where = best.what if len(equals) == 1 else f"any one of {listed(equals, most=4)}"
            sentence = f"One more bay at {where} {best.benefit()}."
        if widest.weight > best.weight:
            sentence += f" One more at {widest.what} {widest.benefit()}."
        return sentence + rest


def why_bays_cannot_help(scenario: Scenario) -> str | None:
    if not bays_by_site(scenario):
        return "No site has a number of bays yet, so the plan lets any number of buses stop at once."
    stays = [scenario.board_min_of(group) or scenario.alight_min_of(group) for group in scenario.fleet]
    if not any(stays) and not any(pickup.bays and pickup.board_min for pickup in scenario.pickups):
        return "Boarding and alighting take no time in this scenario, so bays limit nothing."
    return None


def bay_gains(scenario: Scenario, plan: Plan, trials: Trials) -> BayGains:
    """Tries one more bay everywhere, then at each kind of site, then at each of the busiest sites."""
    base, bays, labels = baseline(scenario, plan, trials), bays_by_site(scenario), scenario.labels
    useless: list[set[str]] = []  # what all of these together cannot do, no part of them can

    def ruled_out(sites: Collection[str]) -> bool:
        return any(known.issuperset(sites) for known in useless)

    def tried(what: str, sites: Collection[str]) -> list[Change]:
        if ruled_out(sites):
            return [Change(what, 0, True)]
        trial = trials.run(with_one_more_bay(scenario, sites), f"a bay more at {what}", partial=plan.partial)
        if trial.minutes is None or trials.stopped:
            return []
        change = difference(what, base, trial)
        if change.proven and not change.helps:
            useless.append(set(sites))
        return [change]

    together = []
    kinds = {
        f"every {kind}": [site for site in bays if scenario.sites[site].kind == kind]
        for kind in ("pickup", "shelter")
    }
    several = {"every site": list(bays)} if all(kinds.values()) else {}
    for what, sites in (several | kinds).items():
        if len(sites) > 1:
            together += tried(what, sites)
    busiest = _busiest_first(plan, scenario, bays)
    open_questions = [site for site in busiest if not ruled_out([site])]
    untried = set(open_questions[_MOST_SITES:])
    singly = [change for site in busiest if site not in untried for change in tried(labels[site], [site])]
    return BayGains(singly, together, len(untried))


def _busiest_first(plan: Plan, scenario: Scenario, bays: dict[str, int]) -> list[str]:
    held_min: Counter[str] = Counter()
    for turnout in plan.turnouts:
        for route in legs_by_bus(plan, scenario, turnout).values():
            for leg in route:
                held_min[leg.destination] += leg.done_min - leg.bay_min
    return sorted(bays, key=lambda site: (site not in plan.left_behind, -held_min[site] / bays[site]))
