"""busevac app"""

import argparse
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, help="default: 8501, or the next free one")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def run(args: argparse.Namespace) -> int:
    from streamlit.web.cli import main as streamlit

    options = ["--server.port", str(args.port)] if args.port else []
    options += ["--server.headless", "true"] if args.no_browser else []
    in_wheel = _PACKAGE / "launcher" / "app.py"
    script = in_wheel if in_wheel.exists() else _PACKAGE.parent / "app.py"
    streamlit(["run", str(script), *options], standalone_mode=False)
    return 0
