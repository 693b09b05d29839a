"""GeoPackages, shapefiles and FlatGeobuf, through GDAL.

GDAL picks a driver by content, and some drivers open other files and addresses. So it sees only copies whose
signature we have checked, under names of our own, in a folder that holds nothing else.
"""

import codecs
import re
import sqlite3
import tempfile
import warnings
import zipfile
from collections.abc import Mapping
from contextlib import closing
from dataclasses import replace
from pathlib import Path, PurePosixPath

import pandas as pd

from emsp_core.common.caps import check_table_shape, check_unpacked_size
from emsp_core.errors import InputError
from emsp_core.readers.archives import members_ending, read_member
from emsp_core.readers.contents import Contents, choose, numbered
from emsp_core.readers.text import decode, guess_encoding

SHAPEFILE = b"\x00\x00\x27\x0a"
GEOPACKAGE = b"SQLite format 3\x00"
FLATGEOBUF = re.compile(rb"fgb\x03fgb[\x00-\x09]...\x00", re.DOTALL)
"""The zero ends the text in which other drivers look for their own marks."""
LONE_SHAPEFILE = "A shapefile needs its companion files. Zip the .shp with its .shx, .dbf and .prj, and use the zip."

_COMPANIONS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


_WAS_OPEN = (
    "The GeoPackage was open in another program, and its latest edits may be in a -wal file beside it. "
    "To be sure of them, close it there and bring it again."
)


def journal_beside(path: Path) -> bytes:
    """The edits that a program with the GeoPackage open has not yet written into it."""
    real = path.resolve()
    journal = real.with_name(f"{real.name}-wal")
    if not journal.is_file():
        return b""
    check_unpacked_size(journal.stat().st_size)
    return journal.read_bytes()


def read_geopackage(data: bytes, layer: str | None, journal: bytes | None = None) -> Contents:
    """`journal` is its -wal file, or None if there is no telling whether it has one."""
    import pyogrio

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "sites.gpkg")
        path.write_bytes(data)
        if journal:
            Path(folder, "sites.gpkg-wal").write_bytes(journal)
        _check_plain_tables(path)
        kinds = dict(pyogrio.list_layers(path).tolist())
        if not kinds:
            raise InputError("The GeoPackage has no vector layer. Export the sites as one.")
        likeliest = max(kinds, key=lambda name: ("Point" in str(kinds[name]), kinds[name] is not None))
        name = likeliest if layer is None else choose(layer, list(kinds), "layer")
        notices = (_WAS_OPEN,) if journal is None and data[18:19] == b"\x02" else ()
        return replace(_read_layer(path, "GeoPackage", name), parts=tuple(kinds), part=name, notices=notices)


def read_flatgeobuf(data: bytes) -> Contents:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "sites.fgb")
        path.write_bytes(data)
        return _read_layer(path, "FlatGeobuf", None)


def read_zipped_shapefile(archive: zipfile.ZipFile, layer: str | None) -> Contents:
    stems = [name[:-4] for name in members_ending(archive, ".shp")]
    short = [PurePosixPath(stem).name for stem in stems]
    layers = dict(zip(short if len(set(short)) == len(short) else stems, stems, strict=True))
    name = next(iter(layers)) if layer is None else choose(layer, list(layers), "layer")
    members = {member.lower(): member for member in archive.namelist()}
    found = {ending: members.get(layers[name].lower() + ending) for ending in _COMPANIONS}
    files = {ending: read_member(archive, member) for ending, member in found.items() if member}
    return replace(_read_shapefile(files), parts=tuple(layers), part=name)


def read_shapefile_beside(path: Path) -> Contents:
    """A shapefile on the user's own disk, with the companions next to it."""
    beside = (path.with_suffix(spelling) for ending in _COMPANIONS for spelling in (ending.upper(), ending))
    paths = {other.suffix.lower(): other for other in beside if other.is_file()} | {".shp": path}
    check_unpacked_size(sum(other.stat().st_size for other in paths.values()))
    return _read_shapefile({ending: other.read_bytes() for ending, other in paths.items()})


def _read_shapefile(files: Mapping[str, bytes]) -> Contents:
    if missing := [ending for ending in (".shx", ".dbf") if ending not in files]:
        raise InputError(f"The shapefile's {' and '.join(missing)} is missing. {LONE_SHAPEFILE}")
    if not files[".shp"].startswith(SHAPEFILE):
        raise InputError("The .shp file is not a shapefile. Export the layer again.")
    with tempfile.TemporaryDirectory() as folder:
        for ending in files.keys() - {".prj"}:
            Path(folder, f"sites{ending}").write_bytes(files[ending])
        # Byte 29 may name a code page, but many programs leave it blank or at "the machine's own".
        unmarked = not files.get(".cpg", b"").strip() and files[".dbf"][29:30] in (b"\x00", b"\x57")
        if unmarked:
            Path(folder, "sites.cpg").write_text("ISO-8859-1")  # which keeps every byte
        contents = _read_layer(Path(folder, "sites.shp"), "Shapefile", "sites")
    contents = _decoded(contents) if unmarked else contents
    return replace(contents, crs=decode(files.get(".prj", b""))[0].strip() or None)


def _decoded(contents: Contents) -> Contents:
    """A table whose text was read byte for byte, in the encoding that those bytes suggest."""
    table = contents.table.copy()
    texts = [name for name in table if pd.api.types.is_string_dtype(table[name].dtype)]
    cells = {cell for name in texts for cell in table[name].unique() if isinstance(cell, str)} | set(table.columns)
    raw = {cell: cell.encode("latin-1", "replace") for cell in sorted(cells) if not cell.isascii()}
    encoding, notices = "utf-8", []
    if raw and not _is_utf8(list(raw.values())):
        encoding = guess_encoding(b"\n".join(raw.values()))
        notices.append(f"The shapefile has no .cpg, and its text was read as {encoding}. If names look wrong, add one.")
    decoded = {
        cell: data.decode(encoding, "ignore" if encoding == "utf-8" else "replace") for cell, data in raw.items()
    }
    for name in texts if decoded else ():
        table[name] = table[name].map(lambda cell: decoded.get(cell, cell))
    return replace(contents, table=numbered(table.rename(columns=decoded)), notices=tuple(notices))


def _is_utf8(texts: list[bytes]) -> bool:
    """A field's width may have cut a last letter in two, but that alone is no sign of UTF-8."""
    try:
        return not "".join(codecs.utf_8_decode(text)[0] for text in texts).isascii()
    except UnicodeDecodeError:
        return False


def _read_layer(path: Path, format: str, layer: str | None) -> Contents:
    import pyogrio

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="pyogrio")  # about heights, measures and ring order
        about = pyogrio.read_info(path, layer=layer, force_feature_count=True)
        check_table_shape(about["features"], len(about["fields"]))
        frame = pyogrio.read_dataframe(path, layer=layer, on_invalid="ignore", fid_as_index=True)
    if format == "FlatGeobuf" and len(frame) < about["features"]:
        raise InputError("The FlatGeobuf file is damaged or cut short. Save or export it again.")
    if str(about["fid_column"]).lower() == "id":  # GDAL keeps a primary key out of the fields
        frame.insert(0, about["fid_column"], frame.index, allow_duplicates=True)
    if about["geometry_type"] is None:
        return Contents(format, numbered(frame))
    crs = None if "undefined" in str(about["crs"])[:50].lower() else about["crs"]
    return Contents(
        format, numbered(frame.drop(columns=frame.geometry.name)), shapes=frame.geometry.to_numpy(), crs=crs
    )


def _check_plain_tables(path: Path) -> None:
    """Reading a view runs its query, which may never end, and a virtual table can stand for another file."""
    with closing(sqlite3.connect(path)) as database:
        entries = database.execute("SELECT type, name, rootpage, sql FROM sqlite_master").fetchall()
        pages, size = (database.execute(f"PRAGMA {name}").fetchone()[0] for name in ("page_count", "page_size"))
        check_unpacked_size(pages * size)  # a journal can claim any size
    if not any(name == "gpkg_contents" for _, name, _, _ in entries):
        raise InputError("This SQLite database is not a GeoPackage. Export the sites as a GeoPackage or CSV.")
    spatial_index = re.compile(r'CREATE VIRTUAL TABLE ("[^"]+"|\w+) USING rtree ?\([\w, ]+\)', re.IGNORECASE)
    for kind, name, page, sql in entries:
        virtual = kind == "table" and not page and not spatial_index.fullmatch(sql)
        if virtual or re.match(r"\s*CREATE\s+VIEW", sql or "", re.IGNORECASE) or kind == "view":
            raise InputError(
                f"The GeoPackage holds a view or virtual table, {name!r}, and those are never run. "
                "Export the layer with the sites to a GeoPackage of its own."
            )
