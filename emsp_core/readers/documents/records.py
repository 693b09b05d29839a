"""Records at any depth in a JSON document, as web services wrap them."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice, zip_longest
from typing import Any

from emsp_core.common.caps import check_site_count, check_table_shape
from emsp_core.errors import InputError
from emsp_core.readers.columns import find_positions, named_positions
from emsp_core.readers.contents import Contents, choose
from emsp_core.readers.documents.fields import Record, as_cell, as_list, as_record, record_table
from emsp_core.readers.grids import read_grid

_TOP = "(top level)"
_WRAPPERS = ("properties", "attributes", "fields", "tags", "record", "node", "_source")
_VALUE_KEYS = {"value", "@value", "text"}
_LANGUAGE_KEYS = {"language", "languageCode", "lang", "xml:lang", "@language"}
_TYPE_KEYS = {"type", "@type", "datatype"}
_BESIDE_A_POINT = ("key", "z", "alt", "altitude", "ele", "elevation")
_JUDGED, _MOST_LISTS = 50, 200


def read_records(document: Any, part: str | None, features: Callable[[Any], Contents | None]) -> Contents:
    """The longest list that has positions. `features` reads what is in a format of its own, or gives None."""
    lists: dict[str, list[Record]] = defaultdict(list)
    layers: dict[str, Contents] = {}
    _gather(document, "", lists, layers, features)
    sizes = {name: len(contents.table) for name, contents in layers.items()}
    longest = sorted(lists, key=lambda name: -len(lists[name]))[:_MOST_LISTS]
    sizes |= {name: len(lists[name]) for name in longest if _positions(lists[name])}
    if not sizes and isinstance(document, list) and document and all(isinstance(row, list) for row in document):
        check_table_shape(len(document), 1)
        return read_grid(partial(_rows, document), "JSON", ".")
    if not sizes and isinstance(document, dict) and _positions([document]) == 1:
        return Contents("JSON", record_table([_flat(document)]), decimal_mark=".")
    if not (sizes := sizes or {name: len(lists[name]) for name in longest}):
        raise InputError("This JSON file is not GeoJSON, and holds no list of records. It needs one for each site.")
    likely = [name for name in sizes if not _is_detail(name, sizes, lists.get(name, []))]
    name = max(likely, key=sizes.__getitem__) if part is None else choose(part, list(sizes), "layer")
    check_site_count(sizes[name])
    contents = layers.get(name) or Contents("JSON", record_table(list(map(_flat, lists[name]))))
    return replace(contents, parts=tuple(sizes), part=name)


def _gather(
    value: Any,
    path: str,
    lists: dict[str, list[Record]],
    layers: dict[str, Contents],
    features: Callable[[Any], Contents | None],
    within_list: bool = False,
) -> None:
    """Lists at the same path are one list, as are the stations of every city."""
    if path and not within_list and (contents := features(value)) is not None and len(contents.table) > 1:
        layers[path] = contents
        return
    records = _records(value)
    if records:
        lists[path or _TOP] += records
    if isinstance(value, list) or (records and _is_keyed(value)):
        inner: list[Any] = records or [item for item in value if isinstance(item, list) and _holds_records(item)]
        children = [pair for item in inner for pair in (item.items() if isinstance(item, dict) else [("", item)])]
        within_list = True
    else:
        children = list(as_record(value).items())
    for key, child in children:
        if isinstance(child, dict) or (isinstance(child, list) and _holds_records(child)):
            _gather(child, f"{path}.{as_cell(key)}".strip("."), lists, layers, features, within_list)


def _holds_records(items: list[Any]) -> bool:
    return any(isinstance(item, dict | list) for item in items[:3])


def _records(value: Any) -> list[Record]:
    """A table in any of the shapes that JSON gives one."""
    if isinstance(value, list):
        return list(map(as_record, value)) if any(isinstance(item, dict) for item in value[:_JUDGED]) else []
    value = as_record(value)
    if rows := _headed_rows(value):
        return rows
    columns = {key: cells for key, cells in value.items() if _is_column(cells)}
    if len(columns) > 1 and named_positions(list(islice(columns, 2_000))):
        check_table_shape(max(map(len, columns.values())), len(columns))
        if all(isinstance(cells, dict) for cells in columns.values()):
            labels = dict.fromkeys(label for cells in columns.values() for label in cells)
            check_table_shape(len(labels), len(columns))
            return [{key: cells.get(label) for key, cells in columns.items()} for label in labels]
        lists = {key: cells for key, cells in columns.items() if isinstance(cells, list)}
        return [dict(zip(lists, row, strict=True)) for row in zip_longest(*lists.values())]
    return [{"key": key} | record for key, record in value.items()] if _is_keyed(value) else []


def _headed_rows(value: Record) -> list[Record]:
    """Rows as lists, with their headings beside them."""
    view = as_record(as_record(value.get("meta")).get("view"))
    header = next((found for key in ("columns", "fields", "header") if (found := as_list((value | view).get(key)))), [])
    rows = next((found for key in ("data", "rows", "records", "values") if (found := as_list(value.get(key)))), [])
    if not header or not rows or not isinstance(rows[0], list):
        return []
    names = [
        str(item.get("fieldName") or item.get("name") or item.get("id")) if isinstance(item, dict) else str(item)
        for item in header
    ]
    # Socrata puts its own bookkeeping first, under names such as ":id".
    return [{n: cell for n, cell in zip(names, as_list(row), strict=False) if not n.startswith(":")} for row in rows]


def _is_column(cells: Any) -> bool:
    some = list(islice(cells.values() if isinstance(cells, dict) else as_list(cells), 3))
    return bool(some) and not any(isinstance(cell, dict | list) for cell in some)


def _is_keyed(value: Record) -> bool:
    """Whether these are records under their ids."""
    some = list(islice(value.values(), _JUDGED))
    if len(some) < 2 or not all(isinstance(record, dict) for record in value.values()):
        return False
    return 2 * len(set.intersection(*map(set, some))) > min(map(len, some))


def _is_detail(path: str, sizes: dict[str, int], records: list[Record]) -> bool:
    """Whether these are bare points inside places that have positions of their own, such as corners or entrances."""
    outer = (name for name in sizes if name != path and (name == _TOP or path.startswith(f"{name}.")))
    if not any(sizes[name] > 1 for name in outer):
        return False
    some = [_flat(record) for record in records[:_JUDGED]]
    if any(character.isdigit() for record in some for character in str(record.get("key"))):  # an id, not "northeast"
        return False
    headings = sorted({heading for record in some for heading in record if heading.lower() not in _BESIDE_A_POINT})
    return len(headings) == 2 and bool(named_positions(headings))


def _positions(records: list[Record]) -> int:
    """In how many ways the records give a position."""
    some = records[:: len(records) // _JUDGED + 1]
    try:
        return len(find_positions(record_table([_flat(record) for record in some])))
    except InputError:  # too wide to be a table
        return 0


def _flat(record: Record, prefix: str = "") -> Record:
    """Nested values as columns such as "location.lat". A GeoJSON geometry stays whole."""
    flat = {}
    for key, value in record.items():
        if isinstance(value, dict | list):
            value = _bare(value)
        if not isinstance(value, dict) or {"type", "coordinates"} <= value.keys():
            flat[prefix + key] = value
        elif key in _WRAPPERS:
            flat |= {
                prefix + (f"{key}.{name}" if name in record else name): cell for name, cell in _flat(value).items()
            }
        else:
            flat |= _flat(value, f"{prefix}{key}.")
    return flat


def _bare(value: Record | list[Any]) -> Any:
    """A value without the note of its type or language. Of a text in several languages, the first."""
    noted = as_record(value[0] if isinstance(value, list) and value else value)
    if len(noted) < 2 or (isinstance(value, list) and _LANGUAGE_KEYS.isdisjoint(noted)):
        return value
    rest = noted.keys() - _LANGUAGE_KEYS - _TYPE_KEYS
    return noted[rest.pop()] if len(rest) == 1 and rest <= _VALUE_KEYS else value


def _rows(rows: list[list[Any]]) -> Iterator[list[Any]]:
    return (["" if cell is None else as_cell(cell) for cell in row] for row in rows if row)
