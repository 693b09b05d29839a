"""The commands. Their options are in options.py, which is slow to import, so only the command in use gets them."""

import re
from argparse import Action, ArgumentParser
from collections.abc import Collection
from typing import Any, NoReturn

from emsp_core.errors import InputError

COMMANDS = {
    "solve": "find the best selection",
    "sweep": "solve for several values of one limit",
    "check": "judge a plan of your own against the best",
    "datasets": "list the bundled location sets",
    "app": "start the web app",
}


class _Parser(ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would stop working when a similar option is added.
        super().__init__(allow_abbrev=False, **settings)
        # Before Python 3.14, argparse takes the -5,0 of `--scores -5,0` for an option.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


class _Version(Action):
    def __call__(self, parser: ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import PackageNotFoundError, version

        try:
            print(f"emsp {version('emsp')}")
        except PackageNotFoundError:
            print("emsp (not installed)")
        parser.exit()


def make_parser(in_use: Collection[str] = COMMANDS) -> ArgumentParser:
    parser = _Parser(
        prog="emsp",
        description="Choose the most spread-out sites, and prove that no choice is better.",
        epilog="Try: emsp solve au-postcodes --count 50 --separation 100",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True, metavar="{" + ",".join(COMMANDS) + "}")
    for name, about in COMMANDS.items():
        command = commands.add_parser(name, help=about)
        if name in in_use:
            from emsp_core.cli import options

            getattr(options, name)(command)
    return parser
