"""From a path or an upload to its contents. The format is told by the bytes, never by the name."""

import os
import zipfile
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path, PureWindowsPath
from typing import IO, Any

import pandas as pd

from emsp_core.common.caps import (
    MAX_UNPACKED_BYTES,
    MAX_UPLOAD_BYTES,
    check_nesting,
    check_unpacked_size,
    check_upload_size,
)
from emsp_core.common.words import name_list, shown
from emsp_core.errors import InputError
from emsp_core.readers import layers
from emsp_core.readers.archives import GZIP, ZIP, gunzip, members_ending, open_archive, read_member, tables_in
from emsp_core.readers.benchmarks import read_benchmark
from emsp_core.readers.contents import Contents, choose
from emsp_core.readers.datasets import DATASETS
from emsp_core.readers.delimited import read_delimited
from emsp_core.readers.documents.json_files import looks_like_json, read_json
from emsp_core.readers.documents.xml_files import read_xml
from emsp_core.readers.excel import as_transitional, read_xls, read_xlsx
from emsp_core.readers.frames import read_frame
from emsp_core.readers.parquet import read_parquet
from emsp_core.readers.text import UNKNOWN_FORMAT, decode

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def read_contents(source: Any, part: str | None = None) -> Contents | None:
    """What a path, bytes, an open file or a frame holds; None for any other source."""
    if isinstance(source, str | os.PathLike):
        return read_path(source, part)
    if isinstance(source, pd.DataFrame):
        return read_frame(source)
    if isinstance(source, pd.Series):
        return read_frame(source.to_frame("geometry")) if source.dtype.name == "geometry" else None
    return read_upload(source, part) if isinstance(source, bytes) or hasattr(source, "read") else None


def read_path(source: str | os.PathLike[str], part: str | None = None) -> Contents:
    """A file on this machine. Never pass it a name that a visitor or a file supplied."""
    path = Path(os.path.expanduser(source))
    try:
        if path.is_dir():
            raise InputError(f"{shown(path)} is a folder. Name a file in it.")
        check_unpacked_size(path.stat().st_size)
        with path.open("rb") as file:
            data = file.read() if path.is_file() else file.read(MAX_UNPACKED_BYTES + 1)  # a pipe has no size
        check_unpacked_size(len(data))
    except InputError:
        raise
    except (FileNotFoundError, ValueError):
        close = get_close_matches(str(source)[:100], DATASETS, 1)
        cure = f"Did you mean {close[0]!r}?" if close else f"The bundled sets are {name_list(DATASETS)}."
        raise InputError(f"There is no file or bundled set {str(source)[:300]!r}. {cure}") from None
    except OSError as error:
        raise InputError(
            f"{shown(path)} cannot be read: {error.strerror}. Check the name and who may read it."
        ) from None
    return _read(data, path.name, part, path)


def read_upload(upload: IO[Any] | bytes, part: str | None = None) -> Contents:
    """Bytes or an open file, which is read from its start."""
    if isinstance(upload, bytes):
        data = upload
    else:
        if upload.seekable():
            upload.seek(0)
        data = upload.read(MAX_UPLOAD_BYTES + 1)
    data = data.encode(errors="replace") if isinstance(data, str) else data
    check_upload_size(len(data))
    return _read(data, PureWindowsPath(str(getattr(upload, "name", "sites"))).name, part, None)


def _read(data: bytes, label: str, part: str | None, path: Path | None) -> Contents:
    try:
        contents = _by_signature(data, part, path)
    except (InputError, ImportError):
        raise
    except MemoryError:
        raise InputError("The file does not fit in memory. Keep only the rows and columns that you need.") from None
    except Exception as error:  # each library fails on a damaged file in many ways of its own
        raise InputError(
            f"{shown(label)} is damaged or cut short, and cannot be read. Save or export it again."
        ) from error
    notices = contents.notices
    if part is not None and contents.part is None:
        raise InputError(
            f"{shown(label)} has no sheets or layers, so there is no {shown(part)}. Leave that option out."
        )
    if part is None and len(contents.parts) > 1 and contents.format != "KML":
        kind, others = contents.part_kind, name_list([name for name in contents.parts if name != contents.part])
        notices = (f"Read the {kind} {contents.part!r}. To use another, name the {kind}: {others}.", *notices)
    return replace(contents, label=label, notices=notices)


def _by_signature(data: bytes, part: str | None, path: Path | None, depth: int = 0) -> Contents:
    """`depth` counts the archives that the data came out of."""
    if data.startswith(ZIP):
        return _zipped(data, part, depth)
    if data.startswith(GZIP):
        check_nesting(depth + 1)
        return _by_signature(gunzip(data), part, None, depth + 1)
    if data.startswith(_OLD_EXCEL):
        return read_xls(data, part)
    if data.startswith(b"PAR1") and b"\0" in data:
        return read_parquet(data)
    if data.startswith(layers.GEOPACKAGE):
        return layers.read_geopackage(data, part, None if path is None else layers.journal_beside(path))
    if layers.FLATGEOBUF.match(data):
        return layers.read_flatgeobuf(data)
    if data.startswith(layers.SHAPEFILE):
        if path is None:
            raise InputError(layers.LONE_SHAPEFILE)
        return layers.read_shapefile_beside(path)
    if data.startswith(b"%PDF"):
        raise InputError(UNKNOWN_FORMAT)
    return _text(data, part)


def _zipped(data: bytes, part: str | None, depth: int) -> Contents:
    with open_archive(data) as archive:
        if "xl/workbook.xml" in archive.namelist():
            return read_xlsx(as_transitional(archive) or data, part)
        check_nesting(depth + 1)
        if members_ending(archive, ".shp"):
            return layers.read_zipped_shapefile(archive, part)
        if documents := members_ending(archive, ".kml"):
            text, notices = decode(read_member(archive, documents[0]))
            if len(documents) > 1:
                notices += (f"Read only {shown(documents[0])}. To use {name_list(documents[1:])}, unzip the file.",)
            contents = read_xml(text, part)
            return replace(contents, notices=notices + contents.notices)
        if names := tables_in(archive):
            return _member(archive, names, part, depth + 1)
        raise InputError(
            f"The zip file holds no table or layer, only {name_list(archive.namelist(), 5)}. "
            "Unzip it and use the file with the sites; save other spreadsheets as .xlsx or CSV."
        )


def _member(archive: zipfile.ZipFile, names: list[str], part: str | None, depth: int) -> Contents:
    """`part` names a member, or else a sheet or layer of the likeliest one."""
    named = [name for name in names if str(part).casefold() in (name.casefold(), name.rpartition("/")[2].casefold())]
    name, inner = (named[0], None) if named else (names[0], part)
    data = read_member(archive, name)
    if data.startswith(layers.GEOPACKAGE) and f"{name}-wal" in archive.namelist():
        contents = layers.read_geopackage(data, inner, read_member(archive, f"{name}-wal"))
    else:
        contents = _by_signature(data, inner, None, depth)
    if inner is not None and contents.part is None:
        choose(inner, names, "layer")
    if len(contents.parts) > 1 and not named:
        told = [f"Read {shown(name)} from the zip file, and not {name_list(names[1:], 5)}."] if names[1:] else []
        return replace(contents, notices=(*told, *contents.notices))
    return replace(contents, part_kind="layer", parts=tuple(names), part=name)


def _text(data: bytes, part: str | None) -> Contents:
    text, notices = decode(data)
    if looks_like_json(text):
        contents = read_json(text, part)
    elif text[:10_000].lstrip().startswith("<"):
        contents = read_xml(text, part)
    else:
        contents = read_benchmark(text) or read_delimited(text)
    return replace(contents, notices=notices + contents.notices)
