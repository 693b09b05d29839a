"""Coasts, borders and place names that need no network. data/basemap/README.md describes the files."""

import json
from dataclasses import dataclass
from functools import cache

import numpy as np

from emsp_core.common.arrays import Floats
from emsp_core.common.paths import DATA

FOLDER = DATA / "basemap"
CREDIT = "Natural Earth, GeoNames (CC BY 4.0)"
STEPS_PER_DEGREE = 500
FINE_FROM = 30
"""The pixels to a degree from which the fine level is drawn."""
NAME_SPACING = 48
"""A place is named once it is this many pixels from every greater one."""
TOWN_SIZE = 4000
"""At one pixel to a degree, a named place has this many thousand people. That falls with the zoom, squared."""


@dataclass(frozen=True)
class Basemap:
    """Lines are rows of longitude and latitude."""

    land: list[Floats]
    lakes: list[Floats]
    states: list[Floats]
    places: list[tuple[str, float, float, float, int]]

    def names(self, pixels_per_degree: float) -> list[tuple[str, float, float]]:
        """The places to name at this zoom, greatest first, with their longitudes and latitudes."""
        return [
            (name, lon, lat)
            for name, lon, lat, room, thousands in self.places
            if room * pixels_per_degree >= NAME_SPACING and thousands * pixels_per_degree**2 >= TOWN_SIZE
        ]


def at_zoom(pixels_per_degree: float) -> Basemap:
    return _level("fine" if pixels_per_degree >= FINE_FROM else "coarse")


@cache
def _level(name: str) -> Basemap:
    content = json.loads((FOLDER / f"{name}.json").read_bytes())
    land, lakes, states = (
        [np.reshape(steps, (-1, 2)).cumsum(axis=0) / STEPS_PER_DEGREE for steps in content[kind]]
        for kind in ("land", "lakes", "states")
    )
    return Basemap(land, lakes, states, content["places"])
