"""The chosen sites as a table, a CSV file and an Excel workbook."""

import pandas as pd

from emsp_core.result import Result
from emsp_core.site_columns import tabulate


def site_table(result: Result) -> pd.DataFrame:
    """One row per chosen site, indexed by data row number: id, name, position, throughput and the user's columns."""
    return tabulate(result.problem.sites.take(result.indices), result.throughput)
