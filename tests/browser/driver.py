"""A real server and a real Chromium, for the browser tests and the dashboard benchmark."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
from playwright.sync_api import expect

from busevac.ui.shell.navigation import PAGES
from tests.browser import forked
from tests.browser.traffic import Traffic

ROOT = Path(__file__).resolve().parents[2]
PATIENCE_MS = 60_000
expect.set_options(timeout=PATIENCE_MS)
# The map reports a click after 250 ms; other controls do so with the next frame.
_LET_IT_SPEAK = """new Promise(done => {
    const ms = window.mapUsed ? 400 : 30;
    window.mapUsed = false;
    requestAnimationFrame(() => setTimeout(done, ms));
})"""
_NO_CHART = {"body": "export default () => null", "content_type": "text/javascript"}
_STATE = """(() => {
    const app = document.querySelector("[data-testid=stApp]");
    return {
        done: app?.dataset.testScriptState === "notRunning",
        fault: app?.querySelector("[data-testid=stException]")?.textContent
            ?? app?.textContent.match(/Something went wrong in busevac/)?.[0],
    };
})()"""
_WATCH_THE_MAP = """if (window !== top) for (const use of ["pointerup", "click", "keydown"])
    addEventListener(use, () => { try { top.mapUsed = true } catch {} }, true)"""


def chromium_path():
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


def launch(playwright):
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    quiet.append("--disable-gpu")  # an emulated one takes more of the CPU than plain drawing does
    return playwright.chromium.launch(executable_path=chromium_path(), args=quiet)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for_port(port):
    for _ in range(3000):
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return True
        time.sleep(0.02)
    return False


class Server:
    """A `cold` one loads its libraries itself, as a planner's does."""

    def __init__(self, home, installed_in=None, *, cold=False, **settings):
        self.installed_in = installed_in
        self.cold = cold or installed_in or not forked.POSSIBLE
        self.port = free_port()
        self.url = f"http://localhost:{self.port}"
        offline = {"BUSEVAC_TILES": "off", "BUSEVAC_OVERPASS_URL": "off"}
        self.env = (
            os.environ | offline | {"BUSEVAC_HOME": str(home)} | {k: str(v) for k, v in settings.items()}
        )
        self.start()

    def start(self):
        command = f"streamlit run app.py --server.port {self.port} --server.headless true"
        if self.installed_in:
            command = f"busevac app --port {self.port} --no-browser"
        if self.cold:
            command = [sys.executable, "-m", *command.split()]
            cwd = self.installed_in or ROOT
            self.process = psutil.Popen(command, cwd=cwd, env=self.env, stdout=subprocess.DEVNULL)
        else:
            self.process = psutil.Process(forked.streamlit(command.split()[1:], ROOT, self.env))
        if not wait_for_port(self.port):
            self.kill()
            raise RuntimeError("the server did not start")

    def kill(self):
        """As a power cut would, with the solvers and simulations that it has started."""
        with suppress(psutil.NoSuchProcess):
            for process in [self.process, *self.process.children(recursive=True)]:
                with suppress(psutil.NoSuchProcess):
                    process.kill()
            self.process.wait()


class Tab:
    """A planner at one browser tab. `faults` collects script errors and requests that leave loopback."""

    def __init__(self, browser, url, size=(1366, 768), charts=True):
        self.page = browser.new_page(viewport={"width": size[0], "height": size[1]}, reduced_motion="reduce")
        self.page.set_default_timeout(PATIENCE_MS)
        self.faults = []
        self.page.route(re.compile(r"^(?!http://(localhost|127\.0\.0\.1):)"), self._refuse)
        if not charts:
            self.page.route("**/PlotlyChart.*.js", lambda route: route.fulfill(**_NO_CHART))
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.add_init_script(_WATCH_THE_MAP)
        self.traffic = Traffic(self.page)
        self.page.goto(url)
        self.map = self.page.frame_locator("iframe").first

    def _refuse(self, route):
        self.faults.append(f"request to {route.request.url}")
        route.abort()

    def idle(self, after=0):
        """Until the server has answered all that was asked, which must be more than `after` requests."""
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while True:
            was_busy, requests = self.traffic.busy, self.traffic.requests
            self.page.evaluate(_LET_IT_SPEAK)
            state = self.page.evaluate(_STATE)
            assert not state["fault"]
            if state["done"] and not was_busy and after < requests == self.traffic.requests:
                return
            assert time.monotonic() < deadline, "the page does not come to rest"
            self.page.wait_for_timeout(30 * self.traffic.busy)

    def go(self, part):
        """To a page, or to a part of one, as a planner would."""
        page = next(page for page, parts in PAGES.items() if part in (page, *parts.values()))
        if page == "Scenarios":
            self.press("Scenarios")
            self.press("Open or start another")
            return
        self.page.get_by_test_id("stHeader").get_by_role("link", name=page, exact=True).click()
        self.idle()
        if part != page and self.page.locator("h1.spoken").text_content() != part:
            self.page.locator(".st-key-parts").get_by_role("link", name=part, exact=True).click()
            self.idle()

    def press(self, name):
        button = self.page.locator("button:visible").filter(has=self.page.get_by_text(name, exact=True))
        button.first.click()
        self.idle()

    def toggle(self, label):
        self.page.get_by_text(label, exact=True).click()
        self.idle()

    def fill(self, label, value):
        field = self.page.get_by_label(label, exact=True)
        field.fill(str(value))
        field.press("Enter")
        self.idle()

    def search_for(self, seconds):
        """With Options open."""
        field = self.page.get_by_label("Seconds to search", exact=True)
        if not field.is_visible():
            self.toggle("Advanced")
        self.fill("Seconds to search", seconds)

    def choose(self, label, option):
        boxes = self.page.get_by_test_id(re.compile("^st(Selectbox|MultiSelect)$"))
        box = boxes.filter(has_text=label).get_by_role("combobox")
        box.hover()
        self.page.wait_for_timeout(200)  # the scrolling that brought it into view would close its list
        box.click()
        self.page.get_by_role("option", name=option).first.click()
        self.idle()

    def upload(self, label, path):
        uploader = self.page.get_by_test_id("stFileUploader").filter(has_text=label)
        before = self.traffic.requests
        uploader.locator("input").set_input_files(path)
        self.idle(after=before)

    def download(self, name):
        with self.page.expect_download() as download:
            self.page.get_by_role("button", name=name).first.click()
        return Path(download.value.path()).read_bytes()

    def issue(self):
        """The open plan's sheets."""
        self.go("Hand out")
        self.press("Issue this plan")
        self.sees("Issued as plan")
        return self.download("Sheets to print")

    def sees(self, text):
        expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible()

    @property
    def headline(self):
        return self.page.locator(".figures div", has_text="Evacuation time").locator("dd")

    def minutes(self):
        return int(re.sub(r"\D", "", self.headline.inner_text()))

    def in_map(self, script, argument=None):
        """Its frame may still be loading when the server has answered."""
        drawn = "for (let k = 0; k < 1200 && !busevac.scene; k++) await new Promise(go => setTimeout(go, 50))"
        waiting = f"async (_, argument) => {{ {drawn}; return ({script}) }}"
        return self.map.locator(".leaflet-container").evaluate(waiting, argument)

    def click_site(self, site):
        self.map.locator(f'.site[data-site="{site}"]').click()
        self.idle()

    def look_at(self, position, zoom):
        self.in_map(
            "void (busevac.touched = true, map.setView(...argument, {animate: false}))", [position, zoom]
        )

    def click_at(self, position, *, wait=True):
        spot = self.in_map("map.latLngToContainerPoint(argument)", position)
        self.map.locator(".leaflet-container").click(position=spot)
        if wait:
            self.idle()
