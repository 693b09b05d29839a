"""Which number is the latitude, or the northing."""

from typing import Any

import numpy as np
import pandas as pd

from emsp_core.common.arrays import Floats
from emsp_core.errors import InputError
from emsp_core.readers.crs import to_lon_lat
from emsp_core.readers.headings import words
from emsp_core.readers.positions.angles import column_terms, in_best_compass, translated
from emsp_core.readers.positions.compass import Compass
from emsp_core.readers.positions.degrees import Axis
from emsp_core.readers.positions.land import best_on_land, fits_land_better_swapped
from emsp_core.readers.positions.located import Located, Offer, Position
from emsp_core.readers.positions.pairs import first_axis, split_pair

_AXIS_NAMES = {"lat": "latitude", "lon": "longitude"}
_SAMPLE = 500
_MARGIN = 0.3  # degrees: a system is used a little beyond the area that it is meant for


def from_pairs(table: pd.DataFrame, position: Position) -> Located:
    """Both numbers from one column, x first."""
    column = table[position.columns[0]]

    def read(compass: Compass) -> Located:
        pairs, forms = zip(*map(split_pair, translated(column, compass)), strict=True)
        located = Located(np.array(pairs))
        open_rows = (np.array(forms) != "told") & np.isfinite(located.points).all(axis=1)
        if open_rows.any():
            listed = 2 * forms.count("list") > open_rows.sum()
            first = position.first or first_axis(position.columns[0])
            if (first or _likely_first(located, located.points[open_rows], position, listed)) == "lat":
                located.points[open_rows] = located.points[open_rows, ::-1]
        return located

    return in_best_compass(read, list(column_terms(column)), table)


def _likely_first(located: Located, pairs: Floats, position: Position, listed: bool) -> Axis:
    """The order of pairs that nothing labels, which is told to the user with the reason."""
    if 2 * (abs(pairs) > 360).any(axis=1).sum() > len(pairs):
        return "lon"  # not degrees, so x and y
    beyond = ((abs(pairs) > 90) & (abs(pairs) <= 360)).sum(axis=0)
    usual: Axis = "lon" if listed else "lat"
    first, other = usual, _other(usual)
    as_usual = pairs if listed else pairs[:, ::-1]
    ranged = beyond.max() > max(10 * beyond.min(), len(pairs) / 20)
    if ranged:
        first, why = "lon" if beyond[0] > beyond[1] else "lat", "no latitude is beyond ±90°"
    elif fits_land_better_swapped(as_usual):
        first, why = other, "that puts the sites on land"
    else:
        why = "that is the usual order in a list" if listed else "that is the usual order"
    notice = f"In {position}, the {_AXIS_NAMES[first]} is taken to come first, since {why}."
    if ranged:
        located.notices += [notice] * (first != usual)
        return first
    other = _other(first)
    offer = Offer(
        f"Read the {_AXIS_NAMES[other]} first", {"coordinates": None, first: None, other: position.columns[0]}
    )
    located.notices.append(f"{notice} If that is wrong, name the column as the {_AXIS_NAMES[other]}.")
    located.offers.append(offer)
    located.unsure |= best_on_land([as_usual, as_usual[:, ::-1]]) != 0
    return first


def _other(axis: Axis) -> Axis:
    return "lat" if axis == "lon" else "lon"


def check_projected_order(located: Located, position: Position, system: Any, named: bool) -> None:
    """In some systems X is the northing. Surveyors write it so, and GIS programs do not."""
    points = located.points[np.isfinite(located.points).all(axis=1) & (located.points != 0).any(axis=1)]
    if system.area_of_use is None or not len(points) or position.kind not in ("planar", "degrees"):
        return
    points = points[:: len(points) // _SAMPLE + 1]
    given, swapped = _share_in_area(points, system), _share_in_area(points[:, ::-1], system)
    x, y = position.columns
    either = system.axis_info[0].direction in ("north", "south") and "x" in words(x)
    swap = Offer(f"Read {x!r} as the northing", {"coordinates": (y, x), "lat": None, "lon": None})
    keep = Offer(f"Read {x!r} as the easting", {"coordinates": (x, y), "lat": None, "lon": None})
    if swapped > 0.9 and given < (swapped - 0.1 if either else 0.1):
        if named:
            located.doubt(
                f"The sites lie outside the area of {system.name}, but would fit with {position} swapped.", swap
            )
        else:
            located.points[:] = located.points[:, ::-1].copy()
            located.doubt(
                f"{x!r} is read as the northing, since only that puts the sites in the area of {system.name}.", keep
            )
    elif given < 0.1:
        located.doubt(f"The sites lie outside the area that {system.name} is meant for. Check the CRS.")
    elif either and not named and swapped >= given:
        located.doubt(
            f"{x!r} is read as the easting, as GIS programs write it. Surveyors using {system.name} write the northing "
            f"there, and that would fit too: if so, name the coordinates as {y!r}, {x!r}.",
            swap,
        )


def _share_in_area(points: Floats, system: Any) -> float:
    west, south, east, north = system.area_of_use.bounds
    lon, lat = np.nan_to_num(to_lon_lat(np.ascontiguousarray(points), system), posinf=999, neginf=999).T
    across = (lon - west + _MARGIN) % 360 <= ((east - west) % 360 or 360) + 2 * _MARGIN
    return float(np.mean(across & (lat >= south - _MARGIN) & (lat <= north + _MARGIN)))


def check_order(located: Located, position: Position, named: bool) -> None:
    """Swap the axes if most rows are only possible that way; ask if many are."""
    size = abs(located.points)
    total = int(((size <= 360).all(axis=1) & (size > 0).any(axis=1)).sum())
    if_swapped = int(((size[:, 1] > 90) & (size[:, 1] <= 360) & (size[:, 0] <= 90)).sum())
    as_given = int(((size[:, 0] > 90) & (size[:, 0] <= 360) & (size[:, 1] <= 90)).sum())
    swapped = f"Latitude and longitude look swapped in {position}"
    evidence = f"{swapped}: {if_swapped:,} of {total:,} latitudes are beyond ±90°."
    most = 2 * if_swapped > total and if_swapped > 10 * as_given
    if most and not (named and position.kind == "degrees"):
        located.points[:] = located.points[:, ::-1].copy()
        located.notices.append(f"{evidence} They were read the other way round; check the map.")
    elif most or (not named and not as_given and if_swapped > max(2, total / 5)):
        raise InputError(f"{evidence} Name the latitude and longitude columns the right way round, or swap the values.")
    elif not named and not as_given and position.kind != "pair" and fits_land_better_swapped(located.points):
        located.doubt(
            f"{swapped}: the sites lie at sea or in Antarctica, but would be on land the other way round. "
            "If that is wrong, name the latitude and longitude columns the right way round.",
            *_swap_offers(position),
        )


def _swap_offers(position: Position) -> list[Offer]:
    if len(position.columns) != 2:
        return []
    lat, lon = position.columns
    return [Offer("Swap latitude and longitude", {"lat": lat, "lon": lon, "coordinates": None})]
