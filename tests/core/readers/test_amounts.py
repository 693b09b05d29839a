import io

import pandas as pd
import pytest

from emsp_core import InputError, load_sites
from tests.core.readers.clean import said


def with_costs(*cells, x=1.5):
    return load_sites(pd.DataFrame({"x": x, "y": 2, "cost": cells}), coordinates=["x", "y"])


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,234.50", "2,000"], [1234.5, 2000]),
        (["1.234,50", "2.000"], [1234.5, 2000]),
        (["0,5", "1,234"], [0.5, 1.234]),
        (["1.234.567", "1.234"], [1234567, 1234]),
        (["1 234", "1\u202f234,5", "1'234"], [1234, 1234.5, 1234]),
        (["$1,234", "A$ 5", "7 EUR", "50,-"], [1234, 5, 7, 50]),
        (["₹12,34,567", "1e3"], [1234567, 1000]),
        (["1.125", "2.375"], [1.125, 2.375]),
        ([1.234, "1.000,5"], [1.234, 1000.5]),
    ],
)
def test_separators_and_currency_signs_are_understood(cells, values):
    assert with_costs(*cells).amounts("cost").tolist() == values


@pytest.mark.parametrize("cells", [["1,234", "900"], ["1,234", "1.5", "2,5"], ["€1.234", "€900"]])
def test_a_mark_that_nothing_settles_is_refused(cells):
    with pytest.raises(InputError, match=r"thousands or for decimals, in row 1\."):
        with_costs(*cells).amounts("cost")


@pytest.mark.parametrize(
    ("row", "value"), [("-33,5;151,25;1.234", 1234), ("-33.5;151.25;1,234", 1234), ("-33.5;151.25;1.234", 1.234)]
)
def test_the_coordinates_settle_the_mark_and_the_reading_is_told(row, value):
    sites = load_sites(io.StringIO(f"lat;lon;cost\n{row}\n-30;140;900\n"))
    assert sites.amounts("cost").tolist() == [value, 900]
    assert f"is read as {value}," in said(sites)


def test_the_file_s_mark_still_holds_once_a_bad_row_is_filtered_out():
    sites = load_sites(io.StringIO("lat;lon;cost\n-33,5;151,2;1.234\n-30;140;900\n-31;141;ask\n"))
    assert sites.take([0, 1]).amounts("cost").tolist() == [1234, 900]


@pytest.mark.parametrize("cell", ["12k", "5%", "1,23,4", "1.2.3", "1$2", "10-20", "inf", "1e999"])
def test_text_that_is_not_quite_a_number_is_never_read_as_one(cell):
    with pytest.raises(InputError, match="not a number in row 2"):
        with_costs("1", cell, "3").amounts("cost")


def test_blank_and_negative_values_are_named_by_column_and_row():
    with pytest.raises(InputError, match=r"'cost'.* blank in rows 2, 5 and negative in rows 3, 4"):
        with_costs("1", "", "−4", "($5)", "n/a").amounts("cost")
