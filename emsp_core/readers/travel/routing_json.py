"""The JSON answers of OSRM, openrouteservice and Valhalla. They have no ids, but mostly positions."""

import json
from typing import Any

import numpy as np

from emsp_core.common.arrays import Floats
from emsp_core.common.caps import check_markup
from emsp_core.common.words import counted
from emsp_core.errors import InputError
from emsp_core.readers.matrices import check_pair_count
from emsp_core.readers.quantities import unit_named
from emsp_core.readers.travel.distance_table import DistanceTable, choose_measure, id_index


def read_routing_json(text: str, column: str | None) -> DistanceTable | None:
    """None if the text is some other JSON."""
    if not any(f'"{key}"' in text for key in ("durations", "distances", "sources_to_targets")):
        return None
    check_markup(text.count("{") + text.count("["))
    try:
        document = json.loads(text)
        return _table(document, column) if isinstance(document, dict) else None
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError):
        raise InputError(
            "The routing tool's answer is damaged or cut short: it needs a row of numbers for each source, all of the "
            "same length. Save the whole answer again."
        ) from None


def _table(document: dict[str, Any], column: str | None) -> DistanceTable | None:
    answer = document.get("sources_to_targets", document)
    if isinstance(answer, list):
        pairs = _flat(answer)
        columns = tuple(name for name in ("time", "distance") if name in pairs[0])
    else:
        columns = tuple(name for name in ("durations", "distances") if answer.get(name))
    if not columns:
        return None
    name, notices = choose_measure(column, columns)
    values = _from_pairs(pairs, name) if isinstance(answer, list) else np.array(answer[name], float)
    rows, width = values.shape
    if estimated := document.get("fallback_speed_cells"):
        notices += (
            f"OSRM found no route for {counted(len(estimated), 'pair')}, and estimated them in a straight line.",
        )

    sources = _positions(document.get("sources"), rows)
    destinations = _positions(document.get("destinations", document.get("targets")), width)
    if sources is None or destinations is None or np.array_equal(sources, destinations, equal_nan=True):
        if rows != width:
            raise InputError(
                f"The answer has {rows:,} sources and {width:,} destinations, and no positions to tell which are "
                "which. Ask the routing tool for the distances from all the sites to all the sites."
            )
        positions, targets = sources, list(range(width))
    else:
        positions, targets = _merged(sources, destinations)
    return DistanceTable(
        id_index([str(i + 1) for i in range(rows)]),
        id_index([str(i + 1) for i in targets]),
        values,
        _length_unit(document) if name.startswith("distance") else "s",
        has_ids=False,
        positions=positions,
        columns=columns,
        notices=notices,
    )


def _from_pairs(pairs: list[dict[str, Any]], name: str) -> Floats:
    rows, columns = (np.array([pair[key] for pair in pairs], np.uint32) for key in ("from_index", "to_index"))
    shape = int(rows.max()) + 1, int(columns.max()) + 1
    check_pair_count(*shape)
    values = np.full(shape, np.nan)
    values[rows, columns] = np.array([pair.get(name) for pair in pairs], float)
    return values


def _positions(points: list[Any] | None, count: int) -> Floats | None:
    """NaN for a point that the tool found no road for."""
    found = [
        (point or {}).get("location") or [(point or {}).get(key) for key in ("lon", "lat")] for point in _flat(points)
    ]
    if len(found) != count:
        return None
    positions = np.array(found, float)[:, :2]
    return None if np.isnan(positions).all() or (abs(positions) > [180, 90]).any() else positions


def _merged(sources: Floats, destinations: Floats) -> tuple[Floats, list[int]]:
    """All the points, the sources first, and which of them each destination is."""
    unmatched: dict[bytes, list[int]] = {}
    for i, source in enumerate(sources):
        unmatched.setdefault(source.tobytes(), []).append(i)
    points, targets = list(sources), []
    for destination in destinations:
        if same := unmatched.get(destination.tobytes()):
            targets.append(same.pop(0))
        else:
            targets.append(len(points))
            points.append(destination)
    return np.array(points), targets


def _length_unit(document: dict[str, Any]) -> str | None:
    if "sources_to_targets" in document:
        return unit_named(document.get("units", "km"))
    return unit_named(document.get("metadata", {}).get("query", {}).get("units", "m"))


def _flat(items: list[Any] | None) -> list[Any]:
    """Valhalla nests its lists in some releases, and not in others."""
    return [one for item in items or [] for one in (item if isinstance(item, list) else [item])]
