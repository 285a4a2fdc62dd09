"""The answers for a council, on six river wards: `python -m benchmarks.council [NAME ...]`."""

import io
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright
from pypdf import PdfReader

from tests.browser.driver import launch
from tests.reference import SHARED


def brief() -> None:
    """The whole command, on a computer that has not yet read the streets. The target is 180 s."""
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        report, started = Path(folder) / "brief.html", time.perf_counter()
        command = [sys.executable, "-m", "busevac", "brief", SHARED / "scenarios" / "river-wards.json"]
        command += ["--streets", SHARED / "streets" / "kathmandu.osm.bz2", "--report", report, "--json"]
        figures = json.loads(subprocess.check_output(command, env=os.environ | {"BUSEVAC_HOME": folder}))
        print(f"The brief took {time.perf_counter() - started:.0f} s.", json.dumps(figures, indent=1))
        page = launch(playwright).new_page()
        page.goto(report.as_uri())
        for paper in ("A4", "Letter"):
            print(f"{paper}: {len(PdfReader(io.BytesIO(page.pdf(format=paper))).pages)} pages")


if __name__ == "__main__":
    benchmarks = {each.__name__: each for each in (brief,)}
    for name in sys.argv[1:] or benchmarks:
        benchmarks[name]()
