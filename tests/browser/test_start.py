"""Every way in opens the dashboard, also when a deep link is a new server's first request."""

import http.client
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.driver import ROOT, free_port, wait_for_port

ADDRESSES = ["tables", "streets", "import", "uncertainty", "questions", "scenarios", "case-study"]


def test_the_released_addresses_open_their_pages_on_released_work(serve, visit, home):
    shutil.copytree(ROOT / "tests" / "released" / "3af4a68" / "home", home)
    url = serve().url
    tab = visit(f"{url}/import?work=0123456789ab")
    for address in [None, *ADDRESSES]:
        if address:
            tab.page.goto(f"{url}/{address}?work=0123456789ab")
        tab.sees("Block town")
        tab.idle()
        assert f"/{address or 'import'}?" in tab.page.url
        expect(tab.page.get_by_text("Page not found")).to_have_count(0)


@pytest.mark.parametrize("page", sorted((ROOT / "pages").glob("[a-z]*.py")), ids=lambda page: page.stem)
def test_each_page_can_start_the_app(page):
    assert page.read_text("utf-8").endswith('if __name__ == "__main__":\n    navigation.main()\n')


def test_a_wheel_opens_on_real_streets(serve, visit, home, street_cache, tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT)
    shutil.unpack_archive(next(Path(tmp_path).glob("*.whl")), tmp_path / "site", "zip")
    shutil.copytree(street_cache, home)
    tab = visit(serve(installed_in=tmp_path / "site").url + "/tables")
    tab.sees("Pickups")
    tab.go("Plan")
    tab.sees("Proven best")
    tab.sees("Street times")


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_the_command_opens_a_browser_and_ends_quietly_on_ctrl_c(tmp_path):
    port, opened = free_port(), tmp_path / "opened"
    command = [sys.executable, "-m", "busevac", "app", "--port", str(port)]
    env = os.environ | {"BROWSER": f"sh -c 'echo %s > {opened}'", "STREAMLIT_SERVER_HEADLESS": "false"}
    app = subprocess.Popen(command, cwd=ROOT, env=env, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    try:
        assert status(port, f"localhost:{port}") == 101
        app.send_signal(signal.SIGINT)
        assert b"Traceback" not in app.communicate(timeout=60)[1]
    finally:
        app.kill()
    assert opened.read_text().strip() == f"http://localhost:{port}"


def test_only_localhost_may_connect(serve):
    port = serve().port
    assert (status(port, f"localhost:{port}"), status(port, f"elsewhere.example:{port}")) == (101, 403)


def status(port, host):
    assert wait_for_port(port)
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    handshake = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
    handshake |= {"Sec-WebSocket-Key": "A" * 22 + "==", "Host": host, "Origin": f"http://{host}"}
    connection.request("GET", "/_stcore/stream", headers=handshake)
    return connection.getresponse().status
