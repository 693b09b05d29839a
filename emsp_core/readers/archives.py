"""Zip archives, which are only ever read in memory: no name inside one becomes a path."""

import io
import zipfile

from emsp_core.common.caps import check_unpacked_size
from emsp_core.errors import InputError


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


def read_member(archive: zipfile.ZipFile, name: str) -> bytes:
    with archive.open(name) as member:
        return member.read(archive.getinfo(name).file_size)  # with no size, it would inflate all there is first
