"""The bundled location sets. scripts/build_data.py makes their files."""

from dataclasses import dataclass, replace
from functools import cache

import pandas as pd

from emsp_core.common.paths import DATA
from emsp_core.sites import Sites

BASEMAP = DATA / "basemap.geojson"
BASEMAP_CREDIT = "Natural Earth (public domain)"

_GEONAMES = "GeoNames (CC BY 4.0)"
_AIRPORTS = "airportsdata, by Mike Borsetti and mwgg (MIT)"


@dataclass(frozen=True)
class Dataset:
    """What a user needs to know to pick a bundled set."""

    title: str
    description: str
    credit: str
    size: int
    group: str
    """A column that suits quotas."""
    capacity: str = "capacity"
    """The column that suits a capacity rule: a real one where the source has any."""
    illustrative: tuple[str, ...] = ("capacity", "cost", "unit_cost")
    """Columns of seeded random numbers, which say nothing about the real places."""
    footways: str | None = None
    """A bundled file of roads, if the distances are walking times on them."""


DATASETS = {
    "au-postcodes": Dataset(
        "Australian postcodes",
        "One point for each located postcode, outlying islands included.",
        "Countries States Cities Database (ODbL 1.0)",
        3_172,
        "state",
    ),
    "au-towns": Dataset(
        "Australian towns",
        "Towns and suburbs, with their population. A city's figure leaves out its listed suburbs.",
        _GEONAMES,
        4_899,
        "state",
        "population",
    ),
    "pacific-towns": Dataset(
        "South Pacific towns",
        "Towns on both sides of the 180th meridian, with their population.",
        _GEONAMES,
        984,
        "country",
        "population",
    ),
    "us-towns": Dataset(
        "United States towns",
        "Towns of the 48 contiguous states and DC, with their population.",
        _GEONAMES,
        21_391,
        "state",
        "population",
    ),
    "europe-airports": Dataset(
        "European airports", "Airports with an IATA code in a European time zone.", _AIRPORTS, 981, "country"
    ),
    "world-airports": Dataset(
        "International airports",
        'Airports world-wide with an IATA code and "International" in their name.',
        _AIRPORTS,
        926,
        "country",
    ),
    "helsinki-cafes": Dataset(
        "Helsinki cafés, on foot",
        "Cafés in central Helsinki, with the walking time between them along the streets.",
        "© OpenStreetMap contributors (ODbL 1.0)",
        89,
        "quarter",
        footways="helsinki-footways.geojson",
    ),
}


def load_dataset(name: str) -> Sites:
    """A bundled set, as a copy that the caller may change."""
    table, about = _table(name).copy(), DATASETS[name]
    coordinates = table[["lon", "lat"]].to_numpy(float)
    ids, names = table["id"].to_numpy(object), table["name"].to_numpy(object)
    sites = Sites(ids, table, coordinates, True, names=names, label=about.title, credit=about.credit, dataset=name)
    if about.footways is None:
        return sites
    from emsp_core.readers.travel import TravelOptions, add_travel  # its readers of files know the bundled names

    on_foot = TravelOptions(roads=DATA / about.footways, travel="walk", measure="time")
    return replace(add_travel(sites, on_foot), dataset=name)


@cache
def _table(name: str) -> pd.DataFrame:
    # "NA" is Namibia, not a blank.
    table = pd.read_csv(DATA / f"{name}.csv", dtype={"id": str}, keep_default_na=False)
    return table.set_axis(pd.RangeIndex(1, len(table) + 1))
