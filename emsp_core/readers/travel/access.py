"""Which roads a car or a walker may use, in which direction, and how fast, by OpenStreetMap's tags."""

import numpy as np
import pandas as pd

from emsp_core.common.arrays import Floats, Mask

TRAVELS = ("drive", "walk")
WALKING_KMH = 5.0
OFF_ROAD_KMH = {"drive": 15.0, "walk": WALKING_KMH}
"""The speed from a site to the nearest road."""
UNKNOWN_KMH = 40.0

_BY_CAR = ("motorcar", "motor_vehicle", "vehicle", "access")
_ON_FOOT = ("foot", "access")
TAGS = ("highway", "oneway", "oneway:foot", "junction", "maxspeed", "motorroad", "sidewalk", "tunnel", "foot", *_BY_CAR)

_MAIN_KMH = {"motorway": 100, "trunk": 80, "primary": 60, "secondary": 50, "tertiary": 40}
_DRIVING_KMH = {
    **_MAIN_KMH,
    **{f"{kind}_link": 0.6 * speed for kind, speed in _MAIN_KMH.items()},
    "unclassified": 40,
    "road": 30,
    "residential": 30,
    "service": 15,
    "living_street": 10,
}
_PATHS = ("footway", "path", "pedestrian", "steps", "track", "cycleway", "bridleway", "corridor", "platform", "trail")
_NOT_BUILT = ("construction", "proposed", "planned", "abandoned", "razed", "disused")
_OPEN = ("yes", "designated", "permissive", "destination")
_CLOSED = (
    *("no", "private", "agricultural", "forestry", "delivery", "emergency", "military", "permit"),
    *("bus", "psv", "use_sidepath"),
)
# Beside OpenStreetMap's own values: Geofabrik's shapefiles say F and T, and ArcGIS says FT and TF.
_ALONG = ("yes", "true", "1", "f", "ft")
_AGAINST = ("-1", "reverse", "t", "tf")
_KMH_PER_MPH = 1.609344


def directions(tags: pd.DataFrame, travel: str) -> tuple[Mask, Mask]:
    """Whether each line may be travelled as it is drawn, and the other way. A line of no known kind is a road."""
    kind = _kind(tags)
    if travel == "drive":
        usual, access, one_way = kind.isin(_DRIVING_KMH), _most_specific(tags, _BY_CAR), tags["oneway"]
        implied = (kind == "motorway") | tags["junction"].isin(("roundabout", "circular"))
        one_way = one_way.mask(implied & (one_way == ""), "yes")
        allowed = _most_specific(tags, _BY_CAR[:2]).isin(_OPEN) & (kind != "steps")
        usable = one_way != "reversible"
    else:
        fast = kind.str.startswith("motorway") | (tags["motorroad"] == "yes")
        usual = kind.isin([*_DRIVING_KMH, *_PATHS, "elevator"]) & ~fast
        access, one_way = _most_specific(tags, _ON_FOOT), tags["oneway:foot"]
        allowed = tags["foot"].isin(_OPEN) | tags["sidewalk"].isin(("yes", "both", "left", "right"))
        usable = True
    usable &= (usual | allowed | (kind == "")) & ~access.isin(_CLOSED) & ~kind.isin(_NOT_BUILT)
    return (usable & ~one_way.isin(_AGAINST)).to_numpy(), (usable & ~one_way.isin(_ALONG)).to_numpy()


def speeds(tags: pd.DataFrame, travel: str) -> Floats:
    """Each line's speed in km/h: its limit, or else what is usual for its kind; NaN if it has neither."""
    if travel == "walk":
        return np.full(len(tags), WALKING_KMH)
    limit = tags["maxspeed"].str.extract(r"^([0-9]{1,3}(?:\.[0-9]+)?) ?(mph)?")
    posted = limit[0].astype(float) * np.where(limit[1].notna(), _KMH_PER_MPH, 1)
    usual = _kind(tags).map(dict.fromkeys(_PATHS, OFF_ROAD_KMH["drive"]) | _DRIVING_KMH).astype(float)
    return posted.where(posted > 0, usual).to_numpy(float)


def in_tunnel(tags: pd.DataFrame) -> Mask:
    """A site above a tunnel cannot get into it there."""
    return tags["tunnel"].isin(("yes", "true", "t")).to_numpy()


def is_main(tags: pd.DataFrame) -> Mask:
    return tags["highway"].isin(_MAIN_KMH).to_numpy()


def _kind(tags: pd.DataFrame) -> pd.Series:
    return tags["highway"].str.replace(r"^track_grade\d$", "track", regex=True)


def _most_specific(tags: pd.DataFrame, keys: tuple[str, ...]) -> pd.Series:
    value = tags[keys[0]]
    for key in keys[1:]:
        value = value.where(value != "", tags[key])
    return value
