import pytest

from busevac import InputError, NoPlanError, load_scenario, solve
from busevac.solvers import paper_mip
from busevac.solvers.paper_mip import PaperMip
from tests.reference import independent_faults, shared
from tests.solvers.brute_force import brute_force_min, random_scenario
from tests.solvers.support import PATIENCE


@pytest.mark.parametrize("robust", [False, True])
@pytest.mark.parametrize("seed", range(20))
def test_agrees_with_brute_force(seed, robust):
    scenario = random_scenario(seed, robust=robust)
    options = {"solver": PaperMip(greedy_start=bool(seed % 2)), "robust": robust, "time_limit": PATIENCE}
    if (best := brute_force_min(scenario, robust=robust)) is None:
        with pytest.raises(NoPlanError):
            solve(scenario, **options)
    else:
        plan = solve(scenario, **options)
        assert (plan.evacuation_min, plan.status) == (best, "optimal")
        assert independent_faults(scenario, plan) == []


def test_its_bound_allows_for_the_rounds_that_did_not_fit(monkeypatch):
    for seed in range(30):
        scenario = random_scenario(seed)
        if (best := brute_force_min(scenario)) is not None:
            monkeypatch.setattr(paper_mip, "_affordable_rounds", lambda problem, least: least)
            assert solve(scenario, solver=PaperMip(), time_limit=PATIENCE).lower_bound_min <= best


def test_refuses_a_city():
    with pytest.raises(InputError, match="too large for the study's MIP"):
        solve(load_scenario(shared("scenarios/kathmandu-city-25.json")), solver=PaperMip())
