"""Every command and option. Scripts depend on these names, so none is ever removed or changed."""

from argparse import ArgumentParser
from importlib.metadata import PackageNotFoundError, version
from typing import Any, NoReturn

from emsp_core.algorithms import ALGORITHMS
from emsp_core.cli import values
from emsp_core.errors import InputError
from emsp_core.exports import FORMATS
from emsp_core.solvers import SOLVERS

READER_OPTIONS = ("lat", "lon", "id", "name", "crs", "sheet", "layer", "coordinates")
SOLVE_OPTIONS = ("algorithm", "solver", "lp_tangents", "gap", "time_limit", "alternatives", "differ")
SWEEPS = {"separations": "separation", "counts": "count", "budgets": "budget"}
_EXIT_CODES = "Exit codes: 0 a selection was found; 2 bad input; 3 proved infeasible; 4 stopped with no selection."


class _Parser(ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would stop working when a similar option is added.
        super().__init__(allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def make_parser() -> ArgumentParser:
    parser = _Parser(
        prog="emsp",
        description="Choose the most spread-out sites, and prove that no choice is better.",
        epilog="Try: emsp solve au-postcodes --count 50 --separation 100",
    )
    parser.add_argument("--version", action="version", version=f"emsp {_version()}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="{solve,sweep,datasets,app}")

    solve = commands.add_parser("solve", help="find the best selection", epilog=_EXIT_CODES)
    _add_shared(solve)
    solve.add_argument("--why-not", metavar="ID", help="also find the best selection with this site, and its cost")

    sweep = commands.add_parser("sweep", help="solve for several separations, counts or budgets", epilog=_EXIT_CODES)
    group = sweep.add_argument_group("what to vary", "One list, such as 0,50,100, or START:STOP:STEP.")
    add = group.add_mutually_exclusive_group(required=True).add_argument
    add("--separations", type=values.series(values.separation), metavar="D,...")
    add("--counts", type=values.series(values.whole(1)), metavar="P,...")
    add("--budgets", type=values.series(values.amount), metavar="K,...")
    sweep.add_argument("--workers", type=values.whole(1), default=1, metavar="N", help="processes to use (default 1)")
    sweep.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler to send the solves to")
    _add_shared(sweep)

    datasets = commands.add_parser("datasets", help="list the bundled location sets")
    datasets.add_argument("--json", action="store_true", help="print them as JSON")

    app = commands.add_parser("app", help="start the web app")
    app.add_argument("--port", type=values.whole(1, 65535), default=8501, metavar="N", help="default 8501")
    app.add_argument("--host", default="127.0.0.1", metavar="H", help="default 127.0.0.1: this computer only")
    return parser


def _add_shared(parser: ArgumentParser) -> None:
    parser.usage = f"%(prog)s SOURCE {'--separations D,... ' if parser.prog.endswith('sweep') else ''}[options]"
    parser.add_argument("source", metavar="SOURCE", help="a bundled name, a location file, a benchmark or a scenario")
    _add_rules(parser)

    add = parser.add_argument_group("solving").add_argument
    add("--alternatives", type=values.whole(0), metavar="N", help="also find the N next best selections")
    add("--differ", type=values.whole(1), metavar="M", help="each with M sites not in any earlier one (default 1)")
    add("--algorithm", choices=ALGORITHMS, help="default auto")
    add("--lp-tangents", choices=("none", "root", "all"), help="for repeated-ilp and forced-cardinality")
    add("--solver", choices=SOLVERS, help="default: the first of these that is installed")
    add("--gap", type=values.number, metavar="G", help="the relative gap that counts as optimal (default 1e-6)")
    add("--time-limit", type=values.number, metavar="S", help="seconds; Ctrl-C also returns the best so far")

    add = parser.add_argument_group("reading the file", "Each overrides what is detected.").add_argument
    add("--lat", metavar="COL", help="the latitude column")
    add("--lon", metavar="COL", help="the longitude column")
    add("--id", metavar="COL", help="the column of unique ids")
    add("--name", metavar="COL", help="the column of names")
    add("--crs", help="the coordinate reference system, such as EPSG:7855")
    add("--sheet", help="the Excel sheet")
    add("--layer", help="the GeoPackage layer")
    add("--coordinates", type=values.names, metavar="COL,...", help="columns that form a point in any dimension")

    add = parser.add_argument_group("output").add_argument
    add("--out", action="append", default=[], metavar="FILE", help=f"write {', '.join(FORMATS)}; may be repeated")
    add("--json", action="store_true", help="print one JSON document, and nothing else, on standard output")


def _add_rules(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("rules", "Each replaces the same rule of a benchmark or scenario.").add_argument
    add("--count", type=values.whole(1), metavar="P", help="choose exactly P sites")
    add("--min-count", type=values.whole(0), metavar="P", help="choose at least P sites")
    add("--max-count", type=values.whole(1), metavar="P", help="choose at most P sites")
    add("--separation", type=values.separation, metavar="D", help="least distance between sites, or max")
    add("--separation-rule", choices=("pairwise", "neighbourhood"), help="default pairwise")
    add("--distance", choices=("great-circle", "euclidean"), help="default: great-circle km for geographic sites")
    add("--capacity", metavar="COL", help="the column of capacities")
    add("--max-capacity", type=values.amount, metavar="B", help="most total capacity; an amount, or a share as 20%%")
    add("--min-capacity", type=values.amount, metavar="B", help="least total capacity; an amount or a share")
    add("--cost", metavar="COL", help="the column of fixed costs")
    add("--budget", type=values.amount, metavar="K", help="most total cost; an amount or a share")
    add("--unit-cost", metavar="COL", help="the cost per unit handled, with --min-capacity as the demand")
    add("--include", type=values.names, action="extend", metavar="ID,...", help="always choose these; they count")
    add("--exclude", type=values.names, action="extend", metavar="ID,...", help="never choose these")
    add("--group", metavar="COL", help="the column that puts sites in groups")
    add("--min-per-group", type=values.whole(0), metavar="N", help="at least N sites in every group")
    add("--max-per-group", type=values.whole(0), metavar="N", help="at most N sites in every group")
    add("--quota", type=values.quotas, action="extend", metavar="VALUE=MIN..MAX", help="one group's own limits")


def _version() -> str:
    try:
        return version("emsp")
    except PackageNotFoundError:
        return "(not installed)"
