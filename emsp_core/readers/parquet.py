"""Parquet and GeoParquet."""

import io
import json
from typing import Any

from emsp_core.common.caps import check_table_shape, check_unpacked_size
from emsp_core.readers.contents import Contents
from emsp_core.readers.crs import WGS84
from emsp_core.readers.frames import read_frame


def read_parquet(data: bytes) -> Contents:
    import pyarrow.parquet as pq

    about = pq.read_metadata(io.BytesIO(data))
    check_table_shape(about.num_rows, about.num_columns)
    _check_size(data, about)
    table = pq.ParquetFile(io.BytesIO(data)).read()

    geo = json.loads((about.metadata or {}).get(b"geo", b"null"))
    if not geo:
        return read_frame(table.to_pandas(), "Parquet")
    column = geo["columns"][name := geo["primary_column"]]
    crs = column.get("crs", WGS84)
    if column["encoding"].upper() == "WKB":
        import shapely

        shapes = shapely.from_wkb(table[name].to_numpy(), on_invalid="ignore")
    else:
        import geopandas

        shapes = geopandas.read_parquet(io.BytesIO(data), columns=[name]).geometry.to_numpy()
    rest = read_frame(table.to_pandas().drop(columns=list(geo["columns"])), "GeoParquet").table
    return Contents("GeoParquet", rest, shapes=shapes, crs=json.dumps(crs) if isinstance(crs, dict) else crs)


def _check_size(data: bytes, about: Any) -> None:
    """A value is stored once however often it repeats, so the sizes that the file declares are not enough."""
    import pyarrow as pa
    import pyarrow.compute as pc
    import pyarrow.parquet as pq

    def unpacked(array: Any) -> int:
        if pa.types.is_dictionary(array.type):
            return pc.sum(pc.binary_length(array.dictionary).take(array.indices)).as_py() or 0
        if pa.types.is_struct(array.type):
            return sum(map(unpacked, array.flatten()))
        return unpacked(array.values) if pa.types.is_nested(array.type) else 0

    groups, schema = [about.row_group(i) for i in range(about.num_row_groups)], list(about.schema)
    check_unpacked_size(sum(group.total_byte_size for group in groups))
    size = sum(group.column(i).num_values * max(8, leaf.length) for group in groups for i, leaf in enumerate(schema))
    check_unpacked_size(size)
    texts = [leaf.path for leaf in schema if leaf.physical_type == "BYTE_ARRAY"]
    file = pq.ParquetFile(io.BytesIO(data), read_dictionary=texts)
    for group in range(len(groups) if texts else 0):
        columns = file.read_row_group(group, texts).columns
        check_unpacked_size(size := size + sum(unpacked(chunk) for column in columns for chunk in column.chunks))
