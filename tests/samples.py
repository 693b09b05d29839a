"""Small sites with awkward texts and columns, and a problem with every kind of rule."""

import numpy as np
import pandas as pd

from emsp_core import Constraint, Problem, Sites, Variable

NAMES = ["=1+1", "<b>bold</b>", 'Ōtaki, "NZ"', "@home", "#N/A", "Darwin", "Perth", "Hobart"]


def towns(**columns):
    table = pd.DataFrame(
        {
            "id": [f"0{number}00" for number in range(1, 9)],
            "name": NAMES,
            "lat": [-33.87, -37.81, -27.47, -34.93, -23.7, -12.46, -31.95, -42.88],
            "lon": [151.21, 144.96, 153.03, 138.6, 133.88, 130.84, 115.86, 147.33],
            "zone": ["east", "east", "east", "middle", "middle", "middle", "west", "east"],
            "beds": [50, 40, 30, 20, 10, 15, 25, 12],
            "rent": [9.5, 8.0, 6.25, 4.0, 2.0, 3.5, 5.0, 2.5],
            "wage": [1.0, 0.9, 0.8, 0.7, 1.5, 1.2, 0.6, 0.5],
            **columns,
        },
        index=[1, 2, 3, 4, 6, 7, 8, 9],
    )
    ids, names = np.array([f"0{number}00" for number in range(1, 9)], object), np.array(NAMES, object)
    return Sites(ids, table, table[["lon", "lat"]].to_numpy(), True, names=names, label="towns.csv")


def every_rule():
    return Problem(
        towns(opened=pd.to_datetime(["2020-01-31"] * 7 + [None]), coastal=[True, True, True, True, False] + [True] * 3),
        min_count=2,
        max_count=5,
        separation=300,
        separation_rule="neighbourhood",
        distance="great-circle",
        capacity="beds",
        min_capacity=60,
        max_capacity="70%",
        cost="rent",
        unit_cost="wage",
        budget=75.5,
        include=["0100"],
        exclude=["0200"],
        group="zone",
        min_per_group=1,
        max_per_group=1,
        quotas={"east": (None, 2)},
        variables=[Variable("pairs", upper=3, integer=True), Variable("spare", lower=-np.inf)],
        constraints=[
            Constraint(np.ones(8), 0, 0, {"pairs": -2}, name="an even count"),
            Constraint("rent", 30, 30, {"spare": 1}, name="rent left over"),
            Constraint({"0600": 1, "0800": 1}, at_most=1, name="not both ends"),
        ],
    )
