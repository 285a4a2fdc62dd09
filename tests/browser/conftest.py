import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from busevac import load_streets
from busevac.case_study.cases import Case, scenario_from_case
from busevac.storage import store
from tests.browser.driver import Server, Tab, chromium_path, launch
from tests.reference import shared, unavailable


@pytest.fixture(scope="package")
def browser():
    if not chromium_path():
        unavailable("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="session")
def street_cache(tmp_path_factory):
    home = tmp_path_factory.mktemp("cache")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BUSEVAC_HOME", os.fspath(home))
        load_streets(shared("streets/kathmandu.osm.bz2"))
    return home


@pytest.fixture
def serve(browser, home):
    servers = []

    def serve(**settings):
        servers.append(Server(home, **settings))
        return servers[-1]

    yield serve
    for server in servers:
        server.kill()


@pytest.fixture
def visit(browser, request):
    tabs, charts = [], not request.node.get_closest_marker("no_charts")

    def visit(url, **options):
        tabs.append(Tab(browser, url, charts=charts, **options))
        return tabs[-1]

    yield visit
    for tab in tabs:
        tab.page.close()
    assert [fault for tab in tabs for fault in tab.faults] == []


@pytest.fixture
def server(serve, home, street_cache):
    """With the old city as its work, on Kathmandu's real streets."""
    shutil.copytree(street_cache, home)
    store.save(store.work_path(), scenario_from_case(Case()), replacing=None)
    return serve()


@pytest.fixture
def tab(server, visit):
    """Open on the old city's plan."""
    tab = visit(server.url)
    tab.sees("Street times")
    tab.sees("Proven best")
    tab.map.locator(".route.loaded").first.wait_for(state="attached")
    tab.idle()
    return tab
