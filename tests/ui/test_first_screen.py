import subprocess
import sys

from busevac import settings


def test_the_first_plan_waits_for_no_reader_and_no_street_download():
    script = "import sys, pages.plan; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=settings.APP_FOLDER, text=True)
    assert not {"busevac.importing", "osmnx", "pandas"} & set(loaded.split())
