from busevac.simulation import sumo
from tests.reference import unavailable


def test_questions(tab):
    tab.go("Scenarios")
    tab.press("Save")
    tab.go("Plan")
    tab.press("100")
    tab.go("Questions")
    tab.press("What holds the plan back?")
    tab.fill("Try adding (%)", 50)
    tab.press("Find out")
    tab.sees("The most helpful addition is 50 more buses")
    tab.sees("buses stand at")
    tab.page.reload()
    tab.press("What holds the plan back?")
    tab.sees("The most helpful addition is 50 more buses")
    tab.go("Compare")
    tab.press("Compare")
    tab.sees("sooner than “The scenario that is open”")


def test_the_traffic_test(tab):
    if not sumo.installed():
        unavailable("needs SUMO: install the extra busevac[simulate]")
    tab.sees("The crowd is largest at the start")
    tab.go("Traffic test")
    tab.sees("Other traffic is not simulated")
    tab.press("Test it in traffic")
    tab.sees("later than planned")
    tab.sees("Pulling out of Old Bus Park")
    assert b'"simulated_min"' in tab.download("Save the results")
