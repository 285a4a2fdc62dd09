"""busevac app"""

import argparse

from busevac import settings
from busevac.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, help="default: 8501, or the next free one")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def run(args: argparse.Namespace) -> int:
    if args.port is not None and not 0 < args.port < 2**16:
        raise InputError(f"There is no port {args.port}. Choose one from 1 to 65535.")

    from click import Abort
    from streamlit.web.cli import main as streamlit

    options = ["--server.port", str(args.port)] if args.port else []
    options += ["--server.headless", "true"] if args.no_browser else []
    try:
        streamlit(["run", str(settings.APP_FOLDER / "app.py"), *options], standalone_mode=False)
    except Abort:  # click's word for Ctrl-C
        raise KeyboardInterrupt from None
    return 0
