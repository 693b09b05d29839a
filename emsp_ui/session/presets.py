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
    plan: tuple[str, ...] | None = None
    """A plan to judge."""


_CAPITALS = ("2147714", "2158177", "2174003", "2063523", "2078025", "2163355", "2073124", "2172517")  # of au-towns
_PEOPLE: Rules = {"cover_weight": "population"}

PRESETS = {
    "Fifty postcodes, 300 km apart": Preset(
        "Spread alone would crowd the sites into the far corners. The separation keeps them apart.",
        FIRST_RULES,
        FIRST_SET,
    ),
    "Add to the state capitals": Preset(
        "Eight capitals have an office already. Twelve more keep 500 km from those and from each other.",
        {"count": 12, "separation": 500.0, "existing": _CAPITALS, "cover_radius": 200.0} | _PEOPLE,
        "au-towns",
    ),
    "As many masts as fit": Preset(
        "The most Pacific towns that can have a mast, if two masts within 50 km would interfere.",
        {"count": "max", "separation": 50.0},
        "pacific-towns",
    ),
    "The fewest depots for 90% of people": Preset(
        "How few Pacific towns have nine in ten of the people within 50 km?",
        {"count": "min", "cover_radius": 50.0, "min_covered": "90%"} | _PEOPLE,
        "pacific-towns",
    ),
    "Airports as far apart as possible": Preset(
        "Twelve European airports for spare parts, so that no one storm closes two.",
        {"count": 12, "separation": "max"},
        "europe-airports",
    ),
    "Ten hospitals for the most people": Preset(
        "Ten Pacific towns that have the most people within 50 km.",
        {"count": 10, "cover_radius": 50.0, "min_covered": "max"} | _PEOPLE,
        "pacific-towns",
    ),
    "Five pickup points, on foot": Preset(
        "Five of Helsinki's cafés, so that the longest walk from any other is as short as it can be.",
        {"count": 5, "cover_radius": "min"},
        "helsinki-cafes",
    ),
    "The largest towns, well apart": Preset(
        "Fifteen Pacific towns with the most residents, and no two within 100 km.",
        {"count": 15, "separation": 100.0, "score": "population", "min_score": "max"},
        "pacific-towns",
    ),
    "The cheapest network of airports": Preset(
        "The cheapest hubs that have 90% of Europe's airports within 400 km.",
        {"cost": "cost", "budget": "min", "cover_radius": 400.0, "min_covered": "90%"},
        "europe-airports",
    ),
    "Judge the capitals as a plan": Preset(
        "A manager proposes the eight capitals. Could eight other towns have more people within 50 km?",
        {"cover_radius": 50.0, "min_covered": "max"} | _PEOPLE,
        "au-towns",
        plan=_CAPITALS,
    ),
    "Cafés four minutes' walk apart": Preset(
        "Ten Helsinki cafés, by walking time. The last tab under the map shows what straight lines would get wrong.",
        {"count": 10, "separation": 4.0},
        "helsinki-cafes",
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
        "Fixed-cost model: 25 towns that are home to 2 million people, within a budget.",
        {"count": 25, "separation": 100.0}
        | {"capacity": "population", "min_capacity": 2e6, "cost": "cost", "budget": 14_000.0},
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
