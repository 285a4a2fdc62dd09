"""Every way in opens the dashboard, also when a deep link is a new server's first request."""

import http.client
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

from tests.browser.driver import ROOT, Server, free_port, wait_for_port

pytestmark = pytest.mark.no_charts

RELEASED = {  # each address, and words of the screen that it opens
    "": "Buses available",
    "scenarios": "Saved scenarios",
    "zone": "Mark the danger zone",
    "import": "The file lists",
    "tables": "paste a column",
    "streets": "Speed (km/h)",
    "stops": "How long a bus stands",
    "uncertainty": "How many people might come?",
    "questions": "What holds the plan back?",
    "simulate": "Does the plan hold on the street?",
    "solvers": "Compare the solvers",
    "hand-out": "Issued plans",
    "on-the-day": "No plan has been issued yet. Issue one",
    "case-study": "Run the 64 cases",
}


@pytest.mark.parametrize("address", RELEASED)
def test_a_released_address_opens_its_screen_as_a_new_servers_first_request(home, address):
    """It speaks as a browser does, in a fraction of the time."""
    shutil.copytree(ROOT / "tests" / "released" / "3af4a68" / "home", home)
    request = BackMsg(rerun_script={"page_name": address, "query_string": "work=0123456789ab"})
    server, screen = Server(home), ""
    try:
        with connect(f"ws://localhost:{server.port}/_stcore/stream", proxy=None, max_size=None) as socket:
            socket.send(request.SerializeToString())
            while RELEASED[address] not in screen:
                screen += str(ForwardMsg.FromString(socket.recv(timeout=60)))
    finally:
        server.kill()
    assert ("Block town" in screen) != (address == "on-the-day")  # that page names its issued plan instead
    assert "page_not_found" not in screen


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
