"""Shapes written in a cell: WKT, WKB in hexadecimal, or GeoJSON."""

import json
import re
from typing import Any

import numpy as np
import pandas as pd

from emsp_core.common.arrays import Mask
from emsp_core.errors import InputError
from emsp_core.readers.matrices import LARGEST

_WKT = r"\s*(SRID=\d+;\s*)?((MULTI)?(POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)[ ZM]*\("
_HEX_MARK = r"^(?:\\+x|0x|x')"
# The byte order, then the kind of shape with its flags. A collection, kind 7, could nest without end.
_WKB = (
    r"(?:01(?:0[1-6]00|E[9A-E]03|D[1-6]07|B[9A-E]0B)00[02468ACE]0"
    r"|00[02468ACE]0000(?:00[1-6]|3E[9A-E]|7D[1-6]|BB[9A-E]))(?:[0-9A-F]{2}){16}"
)
_GEOJSON = r"""\s*\{.*["']coordinates["']\s*:"""
_SHAPE = re.compile(rf"{_WKT}|(?:{_HEX_MARK})?{_WKB}|{_GEOJSON}", re.IGNORECASE | re.DOTALL)
_DEEPEST = 20


def looks_like_shape(cell: Any) -> bool:
    return isinstance(cell, str) and _SHAPE.match(cell[:300]) is not None


def read_shapes(texts: pd.Series) -> tuple[np.ndarray, str | None]:
    """A shape, or None, for each cell; and the CRS that the cells name."""
    import shapely

    shapes = np.full(len(texts), None)
    digits = texts.str.replace(f"(?i){_HEX_MARK}|'$", "", regex=True)
    binary = digits.str.match(f"(?i){_WKB}").to_numpy()
    braced = texts.str.startswith("{").to_numpy()
    plain = texts[~binary & ~braced]
    codes = set(plain.str.extract(r"(?i)^SRID=(\d+);")[0].dropna())
    plain = plain.str.replace(r"(?i)^SRID=\d+;", "", regex=True).str.replace("−", "-")
    # GEOS recurses into collections, and its newer curve types are not known to Shapely.
    risky = (plain.str.count("(?i)COLLECTION") > _DEEPEST) | plain.str.contains("(?i)CURVE|CIRCULAR|SURFACE")
    with np.errstate(all="ignore"):
        shapes[~binary & ~braced] = shapely.from_wkt(plain.mask(risky, "").to_numpy(object), on_invalid="ignore")
        flat = [text if _is_flat_wkb(text) else None for text in digits[binary]]
        shapes[binary] = shapely.from_wkb(np.array(flat, object), on_invalid="ignore")
    shapes[braced] = np.fromiter(map(_from_json, texts[braced]), object, braced.sum())
    codes |= {str(code) for code in np.unique(shapely.get_srid(shapes[binary])) if code > 0}
    if len(codes := codes - {"0"}) > 1:
        raise InputError(f"Column {texts.name!r} mixes the SRIDs {min(codes)} and {max(codes)}. Convert them to one.")
    return shapes, f"EPSG:{min(codes)}" if codes else None


def from_geojson(geometry: Any) -> Any:
    """The shape of a parsed GeoJSON geometry, or None."""
    import shapely

    try:
        with np.errstate(all="ignore"):
            if geometry["type"] == "Point":
                return shapely.Point(*map(float, geometry["coordinates"][:2]))
            return shapely.geometry.shape(geometry)
    except (shapely.errors.ShapelyError, ValueError, TypeError, LookupError, AttributeError, OverflowError):
        return None


def enclosed(lines: Any) -> Any:
    """The area that these lines close off, with rings inside rings as holes; None if there is none."""
    import shapely

    if not usable_shapes(np.array([lines], object))[0]:
        return None
    try:
        return shapely.build_area(shapely.union_all([lines])) or None
    except shapely.errors.ShapelyError:
        return None


def usable_shapes(shapes: np.ndarray) -> Mask:
    """Which shapes are there, and have only real numbers for their corners."""
    import shapely

    present = ~shapely.is_missing(shapes) & ~shapely.is_empty(shapes)
    corners, owners = shapely.get_coordinates(shapes, return_index=True)
    present[owners[~(abs(corners) <= LARGEST).all(axis=1)]] = False
    return present


def _from_json(text: str) -> Any:
    try:
        # A table saved from Python has its quotes.
        return from_geojson(json.loads(text if '"' in text else text.translate(str.maketrans("'()", '"[]'))))
    except (ValueError, RecursionError):
        return None


def _is_flat_wkb(text: str) -> bool:
    """Whether this is a point, line or polygon, or a group of them. GEOS would follow nested groups to any depth."""
    try:
        data = bytes.fromhex(text)
        return _wkb_end(data, 0, nested=False) == len(data)
    except (ValueError, IndexError):
        return False


def _wkb_end(data: bytes, at: int, nested: bool) -> int:
    def whole(at: int) -> int:
        if at + 4 > len(data):
            raise ValueError
        return int.from_bytes(data[at : at + 4], "little" if little else "big")

    little = data[at]
    code = whole(at + 1)
    extra, kind = divmod(code & 0xFFFF, 1000)
    corner = 8 * (2 + (extra + 1) // 2 + (code >> 30).bit_count())
    at += 9 if code & 0x20000000 else 5
    if kind == 1:
        return at + corner
    if kind == 2:
        return at + 4 + whole(at) * corner
    if kind not in ((3,) if nested else (3, 4, 5, 6)):
        raise ValueError
    count, at = whole(at), at + 4
    for _ in range(count):
        at = at + 4 + whole(at) * corner if kind == 3 else _wkb_end(data, at, nested=True)
    return at
