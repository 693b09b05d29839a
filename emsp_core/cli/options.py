"""The options of each command. Scripts depend on these names, so none is ever removed or changed."""

from argparse import ArgumentParser

from emsp_core.algorithms import ALGORITHMS
from emsp_core.cli import values
from emsp_core.exports import FORMATS
from emsp_core.rules import KEYWORDS, SWEEPS
from emsp_core.solvers import SOLVERS

SOLVE_OPTIONS = ("algorithm", "solver", "lp_tangents", "gap", "time_limit", "alternatives", "differ")
_EXIT_CODES = "Exit codes: 0 a selection was found; 2 bad input; 3 proved infeasible; 4 stopped with no selection."


def flag(keyword: str) -> str:
    return "--" + (KEYWORDS[keyword].option or keyword).replace("_", "-")


def solve(parser: ArgumentParser) -> None:
    parser.usage, parser.epilog = "%(prog)s SOURCE [options]", _EXIT_CODES
    _add_shared(parser)
    parser.add_argument("--why-not", metavar="ID", help="also find the best selection with this site, and its cost")


def sweep(parser: ArgumentParser) -> None:
    parser.usage, parser.epilog = "%(prog)s SOURCE --separations D,... [options]", _EXIT_CODES
    group = parser.add_argument_group("what to vary", "One list, such as 0,50,100, or START:STOP:STEP.")
    add = group.add_mutually_exclusive_group(required=True).add_argument
    for plural, keyword in SWEEPS.items():
        kind = KEYWORDS[keyword].kind
        add(f"--{plural}", type=values.series(kind), metavar=f"{kind.metavar},...", help=f"values of {flag(keyword)}")
    parser.add_argument("--workers", type=values.whole(1), default=1, metavar="N", help="processes to use (default 1)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler to send the solves to")
    _add_shared(parser)


def check(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s SOURCE --plan ID,... [options]"
    parser.epilog = "With no rule on the count, it is the plan's size. A plan that breaks rules still exits 0."
    add = parser.add_argument_group("the plan").add_mutually_exclusive_group(required=True).add_argument
    add("--plan", type=values.names, action="extend", metavar="ID,...", help="its sites")
    add("--plan-file", metavar="FILE", help="a file with their ids or positions")
    add("--plan-where", action="append", metavar="COL=VALUE", help="by a column; COL!=VALUE too; may be repeated")
    _add_shared(parser)


def datasets(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print them as JSON")


def app(parser: ArgumentParser) -> None:
    parser.add_argument("--port", type=values.whole(1, 65535), default=8501, metavar="N", help="default 8501")
    parser.add_argument("--host", default="127.0.0.1", metavar="H", help="default 127.0.0.1: this computer only")


def _add_shared(parser: ArgumentParser) -> None:
    parser.add_argument("source", metavar="SOURCE", help="a bundled name, a location file, a benchmark or a scenario")
    add = parser.add_argument_group("rules", "Each replaces the same rule of a benchmark or scenario.").add_argument
    for keyword, declared in KEYWORDS.items():
        if declared.kind.metavar is not None:
            about = declared.help.replace("%", "%%")
            add(flag(keyword), dest=keyword, action="append", metavar=declared.kind.metavar, help=about)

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

    add = parser.add_argument_group("regions").add_argument
    add("--inside", action="append", metavar="FILE", help="keep the candidates inside these polygons; may be repeated")
    add("--outside", action="append", metavar="FILE", help="keep those outside them; may be repeated")
    add("--grid", type=values.number, metavar="D", help="SOURCE is polygons; the candidates are a grid, D apart")

    add = parser.add_argument_group("travel distances").add_argument
    add("--distances", metavar="FILE", help="distances or times between the sites, matched by id")
    add("--distance-column", metavar="COL", help="which measure, where the file has several")
    add("--two-way", choices=("mean", "shorter", "longer"), help="when there and back differ; default mean")
    add("--missing", type=values.number, metavar="D", help="the value for pairs that the file lacks")
    add("--unit", metavar="NAME", help="what to call the unit, such as min")
    add("--roads", metavar="FILE", help="shortest paths on an OpenStreetMap extract, or on any layer of lines")
    add("--travel", choices=("drive", "walk"), help="for --roads; default drive")
    add("--measure", choices=("distance", "time"), help="for --roads; default distance. Time is in minutes")

    add = parser.add_argument_group("output").add_argument
    add("--out", action="append", default=[], metavar="FILE", help=f"write {', '.join(FORMATS)}; may be repeated")
    add("--json", action="store_true", help="print one JSON document, and nothing else, on standard output")
