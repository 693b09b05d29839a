"""Examples that open on a good story for each model."""

from dataclasses import dataclass

from emsp_ui.session.settings import FIRST_RULES, FIRST_SET, Rules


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
    "A survey of 10,000 people": Preset(
        "Capacitated model: any number of Pacific towns, so long as their residents add up to at most 10,000.",
        {"capacity": "population", "max_capacity": 10_000.0},
        "pacific-towns",
    ),
    "Clinics on a budget": Preset(
        "Fixed-cost model: 25 towns that are home to 8 million people, within a budget.",
        {"count": 25, "separation": 100.0}
        | {"capacity": "population", "min_capacity": 8e6, "cost": "cost", "budget": 14_000.0},
        "au-towns",
    ),
    "Air freight with handling costs": Preset(
        "Variable-cost model: 25 hubs meet a demand, and each costs money to open and for every unit it handles.",
        {"count": 25, "separation": 150.0, "capacity": "capacity", "min_capacity": 12_000.0}
        | {"cost": "cost", "unit_cost": "unit_cost", "budget": 20_000.0},
        "europe-airports",
    ),
    "The paper's postcode study": Preset(
        "Bi-level model as published: raw degrees, and no postcode with two chosen sites near it. "
        "The paper tries 0, 0.5, 1, 1.5 and 2 degrees, on a slightly different list of postcodes.",
        {"count": 50, "separation": 0.5, "separation_rule": "neighbourhood", "distance": "euclidean"},
        FIRST_SET,
    ),
    "The paper's random instance": Preset(
        "A thousand random points in 10 dimensions, with a fifth of their total capacity to fill.",
        {"capacity": "capacity", "max_capacity": "20%"},
        random=(1000, 10, 0),
    ),
}
