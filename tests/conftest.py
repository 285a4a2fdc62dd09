import socket
import subprocess
import sys

import pytest
from hypothesis import settings

from busevac.model.validation import scenario_from_dict
from busevac.solvers.auto import compiling

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


def pytest_sessionstart():
    """Or the first tests would run without the compiled search."""
    if not compiling.is_ready():
        subprocess.run([sys.executable, "-m", "busevac.solvers.auto.warm_up"], check=True)


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """A fresh BUSEVAC_HOME, and no setting that could lead away from this machine."""
    monkeypatch.setenv("BUSEVAC_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("BUSEVAC_TILES", "off")
    monkeypatch.setenv("BUSEVAC_OVERPASS_URL", "off")
    monkeypatch.delenv("BUSEVAC_STREETS", raising=False)
    return tmp_path / "home"


@pytest.fixture(autouse=True)
def loopback_only(monkeypatch):
    resolve = socket.getaddrinfo

    def guarded(host, *args, **kwargs):
        assert host in ("127.0.0.1", "localhost", "::1", None), f"a test tried to reach {host}"
        return resolve(host, *args, **kwargs)

    monkeypatch.setattr(socket, "getaddrinfo", guarded)


@pytest.fixture
def town():
    """Two pickups, two shelters and two buses, small enough to work out by hand."""
    return scenario_from_dict(
        {
            "name": "Town",
            "depots": [{"id": "Y1", "name": "Yard", "lat": 10.0, "lon": 20.0}],
            "fleet": [{"id": "F1", "depot": "Y1", "count": 2, "seats": 50}],
            "pickups": [
                {"id": "S1", "name": "Market", "lat": 10.0, "lon": 20.005, "people": 100},
                {"id": "S2", "name": "Temple", "lat": 10.005, "lon": 20.0, "people": 30},
            ],
            "shelters": [
                {"id": "D1", "name": "School", "lat": 10.0, "lon": 20.02, "capacity": 100},
                {"id": "D2", "name": "Park", "lat": 10.02, "lon": 20.0, "capacity": 60},
            ],
            "travel_min": {
                "Y1": {"S1": 2, "S2": 3},
                "S1": {"D1": 5, "D2": 9},
                "S2": {"D1": 8, "D2": 6},
                "D1": {"S1": 5, "S2": 8},
                "D2": {"S1": 9, "S2": 6},
            },
        }
    )
