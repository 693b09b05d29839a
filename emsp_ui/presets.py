"""Examples that open on a good story for each model."""

from dataclasses import dataclass

from emsp_ui.settings import FIRST_RULES, FIRST_SET, Rules


@dataclass(frozen=True)
class Preset:
    story: str
    rules: Rules
    dataset: str | None = None
    random: tuple[int, int, int] | None = None
    """The number of sites, dimensions and seed, in place of a bundled set."""


PRESETS = {
    "Fifty postcodes, 100 km apart": Preset(
        "Spread alone would crowd the sites into the far corners. The separation keeps them apart.",
        FIRST_RULES,
        FIRST_SET,
    ),
    "A presence in every state": Preset(
        "Forty towns, with at least 2 and at most 8 in each state or territory.",
        {"count": 40, "separation": 25.0, "group": "state", "min_per_group": 2, "max_per_group": 8},
        "au-towns",
    ),
    "A survey that can reach 2% of people": Preset(
        "Capacitated model: as many Pacific towns as you like, so long as their residents add up to at most 2%.",
        {"capacity": "population", "max_capacity": "2%"},
        "pacific-towns",
    ),
    "Clinics for a million people, on a budget": Preset(
        "Fixed-cost model: the chosen towns must be home to a million people, and their costs must fit the budget.",
        {"capacity": "population", "min_capacity": 1e6, "cost": "cost", "budget": 6000.0, "count": 25},
        "au-towns",
    ),
    "Air freight hubs with handling costs": Preset(
        "Variable-cost model: each hub pays to open and for each unit handled. Larger markers handle more.",
        {"capacity": "capacity", "min_capacity": 8000.0, "cost": "cost", "unit_cost": "unit_cost", "budget": 22000.0},
        "europe-airports",
    ),
    "The paper's postcode study": Preset(
        "Bi-level model as published: raw degrees, and no postcode with two chosen sites near it. "
        "The paper tries 0, 0.5, 1, 1.5 and 2 degrees, on a slightly different list of postcodes.",
        {"count": 50, "separation": 1.0, "separation_rule": "neighbourhood", "distance": "euclidean"},
        FIRST_SET,
    ),
    "The paper's random instance": Preset(
        "A thousand random points in 10 dimensions, with a fifth of their total capacity to fill.",
        {"capacity": "capacity", "max_capacity": "20%"},
        random=(1000, 10, 0),
    ),
}
