"""Named values, as JSON and XML have them, made into a table."""

import json
from typing import Any

import pandas as pd

from emsp_core.common.caps import check_table_shape
from emsp_core.readers.contents import numbered

Record = dict[str, Any]


def record_table(records: list[Record]) -> pd.DataFrame:
    """One column for each key, with values kept in the types they have."""
    keys = list(dict.fromkeys(key for record in records for key in record))
    check_table_shape(len(records), len(keys))
    columns = {as_cell(key): pd.Series([as_cell(record.get(key)) for record in records], dtype=object) for key in keys}
    return numbered(pd.DataFrame(columns, index=range(len(records))))


def as_cell(value: Any) -> Any:
    if isinstance(value, dict | list):
        value = json.dumps(value, ensure_ascii=False)
    # JSON can spell half a character, which no table can store.
    return value.encode(errors="replace").decode().strip() if isinstance(value, str) else value


def as_record(value: Any) -> Record:
    return value if isinstance(value, dict) else {}


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []
