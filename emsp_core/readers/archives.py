"""Zip and gzip, which are only ever read in memory: no name inside one becomes a path."""

import gzip
import io
import re
import zipfile

from emsp_core.common.caps import check_unpacked_size
from emsp_core.errors import InputError
from emsp_core.readers.columns import named_positions
from emsp_core.readers.positions.shapes import looks_like_shape
from emsp_core.readers.text import decode

ZIP, GZIP = (b"PK\x03\x04", b"PK\x05\x06"), b"\x1f\x8b"

_TEXT = (".csv", ".tsv", ".tab", ".txt", ".dat", ".psv", ".json")
_SPATIAL = (".geojson", ".geojsonl", ".topojson", ".gpkg", ".fgb", ".gpx", ".kmz")
_OTHER = (".xlsx", ".xls", ".parquet", ".jsonl", ".ndjson", ".tsp", ".gz", ".zip")
_MAIN = ("stops.txt", "occurrence.txt")  # of a transit feed, and of a Darwin Core archive
_NOTES = re.compile(r"read.?me|licen[cs]e|citation|rights|meta|dictionar|codebook|schema|leeme|leiame|lisez|liesmich")
_MOST_JUDGED = 100


def gunzip(data: bytes) -> bytes:
    """A gzip file's own note of its size cannot be trusted, so it is measured before it is kept."""
    with gzip.GzipFile(fileobj=io.BytesIO(data)) as packed:
        while packed.read(2**22):
            check_unpacked_size(packed.tell())
        packed.seek(0)
        return packed.read()


def open_archive(data: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    members = archive.infolist()
    # zipfile stops at a member's declared size when it inflates, so a false size cannot get past this.
    check_unpacked_size(sum(member.file_size for member in members))
    if any(member.flag_bits & 1 for member in members):
        raise InputError("The zip file has a password. Zip it again without one.")
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise InputError(
            "The zip file uses an unusual compression method. Zip it again with the standard one, Deflate."
        )
    return archive


def members_ending(archive: zipfile.ZipFile, ending: str) -> list[str]:
    """Members with this ending in any case, less the shadow copies that macOS adds."""
    names = (name for name in archive.namelist() if name.lower().endswith(ending))
    return [name for name in names if not name.rpartition("/")[2].startswith("._")]


def tables_in(archive: zipfile.ZipFile) -> list[str]:
    """The members that may hold sites, the likeliest first."""
    names = [name for ending in (*_SPATIAL, *_TEXT, *_OTHER) for name in members_ending(archive, ending)]
    names.sort(key=lambda name: -archive.getinfo(name).file_size)

    def promise(name: str) -> tuple[bool, bool, bool]:
        base = name.rpartition("/")[2].lower()
        located = base.endswith(_SPATIAL) or (base.endswith(_TEXT) and _names_a_position(archive, name))
        return located and base in _MAIN, not _NOTES.search(base), located

    return sorted(names[:_MOST_JUDGED], key=promise, reverse=True) + names[_MOST_JUDGED:]


def _names_a_position(archive: zipfile.ZipFile, name: str) -> bool:
    with archive.open(name) as member:
        head = member.read(20_000)
    try:
        lines = decode(head)[0].split("\n")[:20]
    except InputError:
        return False
    cells = (re.split(r"[,;|\t]| {2,}", line)[:500] for line in lines)
    return any(named_positions(row) or any(looks_like_shape(cell.strip('"')) for cell in row) for row in cells)


def read_member(archive: zipfile.ZipFile, name: str) -> bytes:
    with archive.open(name) as member:
        return member.read(archive.getinfo(name).file_size)  # with no size, it would inflate all there is first
