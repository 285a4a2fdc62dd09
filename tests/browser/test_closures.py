import shapely
from playwright.sync_api import expect

VIEW = "[map.getCenter().lat.toFixed(4), map.getCenter().lng.toFixed(4), map.getZoom()]"


def test_close_and_reopen_a_street_then_cut_a_site_off(tab):
    def routes():
        return shapely.MultiLineString(tab.in_map("busevac.scene.routes.map(route => route.points)"))

    spot = routes().geoms[-1].interpolate(0.5, normalized=True).coords[0]
    tab.press("Close street")
    tab.look_at(spot, 18)
    tab.click_at(spot)
    tab.map.locator(".closed-street").wait_for(state="attached")
    tab.map.locator(".route").first.wait_for(state="attached")
    assert routes().distance(shapely.Point(tab.in_map("busevac.scene.closures.marks[0]"))) > 2e-5
    tab.click_at(spot)
    expect(tab.map.locator(".closed-street")).to_have_count(0)

    tab.press("Close area")
    tab.look_at((27.7147, 85.3143), 16)
    for corner in [(27.716, 85.313), (27.716, 85.316), (27.7135, 85.316), (27.7135, 85.313)]:
        tab.click_at(corner, wait=False)
    tab.map.get_by_role("button", name="Close this area").click()
    tab.sees("Cut off by closed roads: Kesharmahal")
    expect(tab.map.locator(".route")).to_have_count(0)
