import csv

from playwright.sync_api import expect


def test_two_tabs_search_at_once_and_stop_keeps_the_plan(serve, visit):
    url = serve().url
    tabs = [visit(url)]
    tabs[0].press("60")  # seats: a case whose optimum tabu search cannot prove
    tabs[0].press("100")
    tabs.append(visit(url))
    for tab in tabs:
        tab.press("Options")
        tab.search_for(600)
        tab.toggle("The study's tabu search")
        tab.page.keyboard.press("Escape")
        tab.sees("Best so far")
    for tab in tabs:
        tab.press("Stop and keep the best plan")
        assert tab.minutes() >= 49


def test_uncertain_turnout(tab):
    tab.go("Uncertainty")
    tab.press("Generate")
    tab.toggle("Plan for an uncertain head count")
    tab.sees("Not knowing the head count costs")
    tab.press("See each head count on the map")
    carried = tab.page.locator(".figures div", has_text="People carried")
    first = carried.inner_text()
    tab.choose("Head count shown", "Head count 2")
    expect(carried).not_to_have_text(first, use_inner_text=True)


def test_case_study_from_a_deep_link(serve, visit):
    tab = visit(serve().url + "/case-study")
    tab.choose("Method", "branch and bound")
    tab.press("Run the 64 cases")
    tab.sees("plans done")
    tab.page.reload()
    tab.press("Stop")
    tab.sees("Stopped early")
    tab.sees("Continue")
    rows = list(csv.DictReader(tab.download("Download these results").decode().splitlines()))
    expect(tab.page.locator(".scatterlayer .point")).to_have_count(len(rows))
    tab.page.locator(".scatterlayer .point").first.click(force=True)
    assert str(tab.minutes()) in {row["evacuation_min"] for row in rows}
    assert {row["solver"] for row in rows} == {"branch-and-bound"}
    tab.press("Options")
    expect(tab.page.get_by_role("radio", name="branch and bound")).to_be_checked()


def test_one_click_compares_the_solvers(serve, visit):
    tab = visit(serve().url)
    expect(tab.page.locator(".figures div", has_text="With real stops")).to_contain_text("53")
    tab.press("Compare solvers")
    expect(tab.headline).to_have_text(["29 min"] * 3)
    expect(tab.page.locator("iframe")).to_have_count(3)
    tab.page.get_by_role("button", name="Use this plan").nth(2).click()
    tab.press("Options")
    expect(tab.page.get_by_role("radio", name="tabu search")).to_be_checked()
