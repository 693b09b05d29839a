import io

import numpy as np
import pandas as pd
import pytest

from emsp_core import InputError, Problem, load_sites
from emsp_core.readers.files import read_upload

DISTANCES = [[0, 3, 4.5], [3, 0, 5], [4.5, 5, 0]]
LABELLED = ",A,B,C\nA,0,3,4.5\nB,3,0,5\nC,4.5,5,0\n"
EDGES = "0 1 3\n0 2 4.5\n1 2 5\n"
CAPACITATED = "3\n\n40\n\n10.0\t20.0\t30.0\n\n0\t3\t4.5\n3\t0\t5\n4.5\t5\t0\n"
GENERALISED = "3\n1 2 3\n1 3 4.5\n2 3 5\n1 7 0.1 10\n2 8 0.2 20\n3 9 0.3 30\n15 6 25\n"
TSP = "NAME : t\nDIMENSION: 3\nEDGE_WEIGHT_TYPE : {}\n{}\nEOF\n"
NODES = "1 0 0\n2 3e0 0\n3 0 4.5"


def load(text, **options):
    return load_sites(io.StringIO(text), **options)


@pytest.mark.parametrize(
    "text",
    [
        LABELLED,
        "Road km\n\nfrom/to" + LABELLED,
        LABELLED[1:],
        LABELLED.replace(",", ";").replace(".", ","),
        ",C,A,B\nA,4.5,0,3\nB,5,3,0\nC,0,4.5,5\n",
        ",A,B,C\nA,-\nB,3,-\nC,4.5,5,-\n",
    ],
    ids=["plain", "title", "no corner", "decimal commas", "columns in another order", "one triangle"],
)
def test_a_labelled_matrix_loads(text):
    sites = load(text)
    assert (sites.ids.tolist(), sites.matrix.tolist(), sites.coordinates) == (["A", "B", "C"], DISTANCES, None)


def test_a_matrix_may_carry_coordinates_and_amounts():
    sites = load("id,lat,lon,01,02,03,cost\n01,-30,140,0,3,4.5,7\n02,-31,141,3,0,5,8\n03,-32,142,4.5,5,0,9\n")
    assert (sites.ids.tolist(), sites.matrix.tolist()) == (["01", "02", "03"], DISTANCES)
    assert sites.coordinates.tolist() == [[140, -30], [141, -31], [142, -32]]
    assert sites.amounts("cost").tolist() == [7, 8, 9]


def test_a_matrix_keeps_a_site_whose_position_is_missing():
    sites = load("id,lat,lon,A,B,C\nA,-30,140,0,3,4.5\nB,,,3,0,5\nC,-32,142,4.5,5,0\n")
    assert (len(sites), sites.coordinates) == (3, None)
    assert "row 2: the position is missing" in sites.warnings[-1]


def test_a_matrix_comes_from_a_frame_a_workbook_an_array_or_bare_rows():
    table = pd.DataFrame(DISTANCES, [10, 20, 30], [10, 20, 30])
    table.to_excel(book := io.BytesIO())
    for source in (table, book):
        assert load_sites(source).ids.tolist() == ["10", "20", "30"]
    for source in (table, book, np.array(DISTANCES), b"0,3,4.5\n3,0,5\n4.5,5,0\n"):
        assert load_sites(source).matrix.tolist() == DISTANCES
    assert load_sites(DISTANCES, matrix=False).matrix is None


@pytest.mark.parametrize(("two_way", "expected"), [(None, 5), ("shorter", 3), ("longer", 7)])
def test_a_matrix_whose_directions_differ_is_evened_out_with_a_notice(two_way, expected):
    numbers = [[0, 3, 4.5], [7, 0, 5], [4.5, 5, 0]]
    for source in (LABELLED.replace("B,3", "B,7").encode(), np.array(numbers), b"0,3,4.5\n7,0,5\n4.5,5,0\n"):
        sites = load_sites(source, two_way=two_way)
        assert sites.matrix.tolist() == [[0, expected, 4.5], [expected, 0, 5], [4.5, 5, 0]]
        assert "differ for 1 of 3 pairs, by 80%" in sites.warnings[-1]


def test_a_reader_by_itself_never_gives_an_uneven_matrix():
    with pytest.raises(InputError, match="not symmetric: 'A' to 'B' is 3, but the way back is 7"):
        read_upload(LABELLED.replace("B,3", "B,7").encode())


def test_a_table_that_names_each_site_s_neighbours_is_no_matrix():
    assert load("id,x,y,near,far\nA,0,0,B,C\nB,1,0,A,C\nC,5,0,B,A\n").matrix is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LABELLED.replace("3", "-3"), "'A' to 'B' is -3"),
        (LABELLED.replace("3", "inf"), "'A' to 'B' is inf"),
        (LABELLED.replace("3", ""), "'A' to 'B' is missing"),
        (LABELLED.replace("3", "far"), "'A' has 'far'"),
        (LABELLED.replace("A,0", "A,1"), "'A' to itself is 1"),
        (LABELLED + "D,1,1,1\n", "a row but no column for 'D'"),
        (LABELLED.replace("B,3,0,5\n", ""), "a column but no row for 'B'"),
        (LABELLED + "A,0,3,4.5\n", "label 'A' more than once"),
    ],
)
def test_a_faulty_matrix_is_refused_with_the_place(text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_a_capacitated_instance_brings_its_rule():
    sites = load(CAPACITATED)
    problem = Problem(sites, **sites.rules)
    assert (sites.matrix.tolist(), problem.capacities.tolist(), problem.max_capacity) == (DISTANCES, [10, 20, 30], 40)


def test_a_generalised_instance_has_the_sum_of_its_two_budgets():
    sites = load(GENERALISED)
    problem = Problem(sites, **sites.rules)
    assert (sites.matrix.tolist(), problem.budget, problem.min_capacity) == (DISTANCES, 21, 25)
    amounts = [problem.costs.tolist(), problem.unit_costs.tolist(), problem.capacities.tolist()]
    assert amounts == [[7, 8, 9], [0.1, 0.2, 0.3], [10, 20, 30]]


def test_an_instance_with_a_count_brings_it():
    sites = load("3 2\n" + EDGES)
    assert (sites.matrix.tolist(), sites.rules) == (DISTANCES, {"count": 2})


def test_listed_distances_count_and_listed_coordinates_only_draw():
    sites = load(f"3\n{EDGES}0 0\n1 0\n0 1\n".replace("\n", "\r\n"))
    assert sites.coordinates.tolist() == [[0, 0], [1, 0], [0, 1]]
    assert Problem(sites).space.spread(np.arange(3)) == 12.5


@pytest.mark.parametrize(
    "text",
    [
        TSP.format("EUC_2D", "NODE_COORD_SECTION\n" + NODES),
        TSP.format("GEO", "NODE_COORD_SECTION \n" + NODES),
        TSP.format("EXPLICIT", "EDGE_WEIGHT_SECTION\n9 9 9\nDISPLAY_DATA_SECTION\n" + NODES),
    ],
)
def test_tsplib_coordinates_are_planar_whatever_the_weight_type(text):
    sites = load(text)
    assert (sites.coordinates.tolist(), sites.geographic, sites.matrix) == ([[0, 0], [3, 0], [0, 4.5]], False, None)
    assert sites.ids.tolist() == ["1", "2", "3"]


@pytest.mark.parametrize(
    ("layout", "weights"),
    [("UPPER_ROW", "3 4.5 5"), ("LOWER_DIAG_ROW", "0 3 0 4.5 5 0"), ("FULL_MATRIX", "0 3 4.5 3 0 5 4.5 5 0")],
)
def test_tsplib_weights_count_when_there_are_no_coordinates(layout, weights):
    text = TSP.format("EXPLICIT", f"EDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{weights}")
    assert load(text).matrix.tolist() == DISTANCES


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CAPACITATED[:-4], "has 14 numbers, but this one has 12"),
        (GENERALISED.replace("2 3 5", "1 3 5"), "for each pair"),
        (GENERALISED.replace("3 9", "2 9"), "exactly once"),
        (GENERALISED.replace("0.2", "free"), "'free'"),
        (TSP.format("EUC_2D", "NODE_COORD_SECTION\n1 0 0"), "has 9 numbers, but this one has 3"),
    ],
)
def test_a_damaged_instance_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        load(text)
