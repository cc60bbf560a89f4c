"""`scfframe app`: the main jobs as a page in the browser."""

import argparse
from pathlib import Path

from scfframe import Command


class App(Command):
    name = "app"
    summary = "open a page in your browser that compares, predicts and screens solvents"
    reports = False

    def configure(self, parser: argparse.ArgumentParser) -> None:
        parser.add_argument("--port", metavar="N", type=int, default=0, help="0 takes a free one")
        parser.add_argument("--no-browser", action="store_true", help="only print the address")
        kept = "where runs are kept; by default, 'scfframe runs' in your documents"
        parser.add_argument("--folder", metavar="DIR", type=Path, help=kept)

    def run(self, arguments: argparse.Namespace) -> int:
        from scfframe_plugins.app.server import serve

        serve(arguments.folder, arguments.port, open_browser=not arguments.no_browser)
        return 0
