"""What docs/compatibility.md promises. Add to these lists when the interface grows; never change or remove an entry."""

import inspect
import re
from dataclasses import fields
from pathlib import Path

import pytest

import emsp_core
from emsp_core import Problem, solve, why_not
from emsp_core.cli.parser import make_parser
from emsp_core.search import Fix, Step
from emsp_ui.session import links
from tests.samples import towns

ROOT = Path(__file__).parents[1]
METHOD = "algorithm='auto' solver=None lp_tangents=None gap=1e-06 time_limit=None stop=None"
MORE = "alternatives=0 differ=1 explain=True"
# Parameters before the star keep their order too.
SIGNATURES = {
    "load_sites": "source * lat=None lon=None id=None name=None crs=None sheet=None layer=None coordinates=None "
    "geographic=None matrix=None inside=None outside=None grid=None distances=None distance_column=None two_way=None "
    "missing=None unit=None roads=None travel=None measure=None",
    "load_problem": "source * **options",
    "load_scenario": "source *",
    "Problem": "sites * count=None min_count=None max_count=None separation=0.0 separation_rule='pairwise' "
    "distance=None capacity=None max_capacity=None min_capacity=None cost=None budget=None unit_cost=None include=() "
    "exclude=() group=None min_per_group=None max_per_group=None quotas=<factory> constraints=() variables=() "
    "existing=() existing_file=None existing_where=() include_where=() exclude_where=() cover_radius=None "
    "cover_places=None cover_weight=None min_covered=None score=None min_score=None",
    "Constraint": "weights=None at_least=-inf at_most=inf variables=<factory> name='custom_constraint' *",
    "Variable": "name lower=0.0 upper=inf integer=False *",
    "solve": f"problem * {METHOD} {MORE} on_progress=None start=None on_goal=None",
    "sweep": f"problem * {METHOD} {MORE} separations=None counts=None budgets=None workers=1 scheduler=None "
    "on_result=None covered=None radii=None scores=None",
    "check": "problem plan * **options",
    "why_not": f"result site_id * {METHOD}",
    "save": "result path * sweep=() options=None plans=None",
}
ATTRIBUTES = {
    "Sites": "ids names table coordinates geographic matrix label credit warnings find take",
    "Result": "problem status objective bound gap selected indices closest_pair closest_ids average_distance unit "
    "sites algorithm solver seconds history iterations integer_cuts lp_cuts warnings explanation fixes throughput "
    "variables alternatives separation_ceiling reopened is_alternative to_dict to_geodataframe "
    "existing covered covered_share farthest score goal question",
    "Scenario": "problem result options sweep warnings plans",
}
ERRORS = {"EmspError": Exception, "InputError": ValueError, "SolverError": RuntimeError}
SHARED_FLAGS = (
    "count min-count max-count separation separation-rule distance capacity max-capacity min-capacity cost budget "
    "unit-cost include exclude group min-per-group max-per-group quota alternatives differ algorithm lp-tangents "
    "solver gap time-limit lat lon id name crs sheet layer coordinates out json help "
    "existing existing-file existing-where include-where exclude-where cover-radius cover-places cover-weight "
    "min-covered score min-score inside outside grid distances distance-column two-way missing unit roads travel "
    "measure"
)
FLAGS = {
    "solve": f"{SHARED_FLAGS} why-not",
    "sweep": f"{SHARED_FLAGS} separations counts budgets workers scheduler covered radii scores",
    "check": f"{SHARED_FLAGS} plan plan-file plan-where",
    "datasets": "json help",
    "app": "host port help",
}
ROUTES = {"", "thresholds", "compare", "data", "how_it_works", "plans"}
LINK_PARAMETERS = (
    "set count min_count max_count separation separation_rule distance capacity max_capacity min_capacity cost budget "
    "unit_cost include exclude group min_per_group max_per_group quota algorithm solver lp_tangents gap time_limit "
    "existing existing_where include_where exclude_where cover_radius cover_weight min_covered score min_score "
    "lengths plan"
)


def attributes(kind):
    return {*dir(kind), *(field.name for field in fields(kind))}


def test_the_exported_names_are_exactly_the_promised_ones():
    assert set(emsp_core.__all__) == {*SIGNATURES, *ATTRIBUTES, *ERRORS}


@pytest.mark.parametrize("name", SIGNATURES)
def test_parameters_keep_their_names_defaults_and_order(name):
    parameters = inspect.signature(getattr(emsp_core, name)).parameters.values()
    actual = {str(one.replace(annotation=one.empty)).replace(" ", "_"): one for one in parameters}
    ordered, named = (part.split() for part in SIGNATURES[name].split("*", 1))
    assert [text for text, one in actual.items() if one.kind == one.POSITIONAL_OR_KEYWORD][: len(ordered)] == ordered
    assert set(named) <= set(actual)
    assert all("=" in text for text in set(actual) - {*ordered, *named}), "A new parameter needs a default."


@pytest.mark.parametrize("name", ATTRIBUTES)
def test_attributes_stay(name):
    assert set(ATTRIBUTES[name].split()) <= attributes(getattr(emsp_core, name))


def test_the_values_inside_results_keep_their_attributes():
    answer = why_not(solve(Problem(towns(), count=2)), "0500")
    assert {"result", "loss_percent", "displaced", "added"} <= attributes(answer)
    assert {"seconds", "lower", "upper", "cuts", "selected"} <= attributes(Step)
    assert {"text", "changes"} <= attributes(Fix)


@pytest.mark.parametrize("name", ERRORS)
def test_errors_keep_their_base_classes(name):
    assert {emsp_core.EmspError, ERRORS[name]} <= set(getattr(emsp_core, name).__mro__)


@pytest.mark.parametrize("command", FLAGS)
def test_the_command_line_has_exactly_the_promised_options(command):
    parser = make_parser()._subparsers._group_actions[0].choices[command]
    assert set(parser._option_string_actions) == {"-h", *(f"--{flag}" for flag in FLAGS[command].split())}


def test_every_public_name_and_option_is_in_the_manual():
    library, command_line = ((ROOT / "docs" / page).read_text("utf-8") for page in ("library.md", "command-line.md"))
    names = [*emsp_core.__all__, *" ".join(ATTRIBUTES.values()).split()]
    assert [name for name in names if f"`{name}" not in library] == []
    assert [flag for flag in " ".join(FLAGS.values()).split() if f"--{flag}" not in command_line] == []


def test_links_keep_their_parameters():
    assert set(links.PARAMETERS) == set(LINK_PARAMETERS.split())


def test_pages_keep_their_routes():
    pages = re.findall(r'st\.Page\("pages/(\w+)\.py"(.*)', (ROOT / "app.py").read_text("utf-8"))
    assert not any("url_path" in settings for _, settings in pages), "A route is the name of its page's file."
    assert {"" if "default=True" in settings else name for name, settings in pages} >= ROUTES


def test_every_route_and_link_parameter_is_in_the_manual():
    page = (ROOT / "docs" / "compatibility.md").read_text("utf-8")
    assert [
        name for name in [*LINK_PARAMETERS.split(), *(f"/{route}" for route in ROUTES)] if f"`{name}`" not in page
    ] == []
