"""Parquet and GeoParquet."""

import io
import json

from emsp_core.limits import check_table_shape, check_unpacked_size
from emsp_core.readers.contents import Contents
from emsp_core.readers.crs import WGS84
from emsp_core.readers.frames import read_frame


def read_parquet(data: bytes) -> Contents:
    import pyarrow as pa
    import pyarrow.parquet as pq

    about = pq.read_metadata(io.BytesIO(data))
    check_table_shape(about.num_rows, about.num_columns)
    check_unpacked_size(sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups)))
    # Text is stored once however often it repeats, so its full size shows only as it is read.
    file, batches, size = pq.ParquetFile(io.BytesIO(data)), [], 0
    for batch in file.iter_batches(batch_size=1024):
        check_unpacked_size(size := size + batch.nbytes)
        batches.append(batch)
    table = pa.Table.from_batches(batches, file.schema_arrow)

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
