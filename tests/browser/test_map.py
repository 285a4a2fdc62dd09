import gzip

from playwright.sync_api import expect

from tests.overpass import overpass
from tests.reference import shared


def test_follow_a_bus_and_play(tab):
    tab.choose("Follow a bus", "F1-003")
    expect(tab.map.locator(".route.loaded.chosen").first).to_be_attached()
    tab.map.get_by_role("button", name="Play").click()
    expect(tab.map.locator("output")).not_to_contain_text("Minute 0")
    pictures = set()
    for minute in ("5", "9"):
        tab.map.get_by_role("slider").fill(minute)
        pictures.add(tab.in_map("busevac.playback.canvas.toDataURL()"))
    assert len(pictures) == 2


def test_published_times_until_the_streets_are_downloaded(serve, visit):
    with overpass(gzip.decompress(shared("streets/kathmandu_core_overpass.json.gz").read_bytes())) as (
        url,
        _,
    ):
        tab = visit(serve(BUSEVAC_OVERPASS_URL=url).url)
        tab.sees("The study's published times")
        assert tab.minutes() == 29
        tab.press("Get the streets, for real routes")
        tab.sees("Street times at 15 km/h")
    tab.go("Streets")
    tab.sees("They differ by")
