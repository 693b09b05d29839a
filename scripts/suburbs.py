"""Count each person once, in a list that gives the population of a whole city and also those of its suburbs."""

import numpy as np
import pandas as pd

from emsp_core.sites.spaces import GreatCircle

SMALLEST_CITY = 10_000
LARGEST_SUBURB = 70_000
"""A place with more people than this is a district of several suburbs, even if it lies within a city."""
PEOPLE_PER_KM2 = 300
"""Sets how far a city reaches. It is low, because the figures of cities take in their outskirts."""


def net_populations(towns: pd.DataFrame) -> pd.Series:
    """Suburbs and small towns keep their figures. A city keeps the people that none of its suburbs accounts for."""
    listed, space = towns["population"].to_numpy(), GreatCircle(towns[["lon", "lat"]].to_numpy())
    in_a_city, suburbs_of = np.zeros(len(towns), bool), {}
    for town in np.argsort(-listed, kind="stable"):
        if listed[town] > (LARGEST_SUBURB if in_a_city[town] else SMALLEST_CITY):
            near = space.near(town, np.sqrt(listed[town] / PEOPLE_PER_KM2 / np.pi))
            suburbs_of[town] = near[listed[near] < listed[town]]
            in_a_city[suburbs_of[town]] = True
    net = listed.copy()
    for city, suburbs in reversed(suburbs_of.items()):
        if len(suburbs):
            # People live at the centre too, so it keeps as many as a typical suburb.
            net[city] = max(listed[city] - net[suburbs].sum(), np.median(net[suburbs]))
    return pd.Series(net, towns.index)
