"""The colours and shapes of the app and the report. Marks are mid-toned, to suit a light and a dark ground."""

Colour = tuple[int, int, int]

ORANGE, BLUE, GREY, GREEN, VIOLET = (232, 89, 12), (59, 130, 246), (122, 134, 154), (18, 160, 110), (151, 96, 240)
TEAL, CRIMSON, STEEL = (38, 150, 166), (214, 51, 108), (44, 98, 176)

CHOSEN, CANDIDATE, EXISTING, CLOSEST = ORANGE, GREY, STEEL, BLUE
INCLUDED, EXCLUDED, COVERED, UNCOVERED = GREEN, VIOLET, TEAL, CRIMSON

CATEGORIES = (BLUE, GREEN, (204, 154, 6), VIOLET, CRIMSON, (34, 184, 207), (150, 104, 70), (130, 170, 30))
"""None is the orange of the chosen sites."""
RAMP = ((190, 204, 70), (92, 186, 110), (36, 152, 150), (52, 110, 190), (112, 66, 200))
"""From the least to the greatest."""

LIGHT = {
    "sea": "#e2edf5",
    "land": "#fbfaf7",
    "border": "#a9b5c1",
    "state": "#c0c7d0",
    "road": "#cfc8ba",
    "outline": "#5b7f4f",
    "place": "#5c6877",
    "ink": "#1c2533",
}
DARK = {
    "sea": "#0b1320",
    "land": "#1d2735",
    "border": "#4b5a6e",
    "state": "#374456",
    "road": "#475262",
    "outline": "#8fb583",
    "place": "#bcc6d4",
    "ink": "#f0f3f7",
}

SHAPES = {
    "circle": "M-1 0a1 1 0 1 0 2 0a1 1 0 1 0-2 0z",
    "triangle": "M0-1.35L1.25.85H-1.25z",
    "square": "M-.9-.9H.9V.9H-.9z",
    "diamond": "M0-1.3L1.3 0 0 1.3-1.3 0z",
    "wedge": "M0 1.35L1.25-.85H-1.25z",
    "plus": "M-.4-1.2H.4V-.4H1.2V.4H.4V1.2H-.4V.4H-1.2V-.4H-.4z",
    "star": "M0-1.4L.4-.5 1.35-.4.65.25.85 1.2 0 .7-.85 1.2-.65.25-1.35-.4-.4-.5z",
    "bar": "M-1.35-.5H1.35V.5H-1.35z",
    "cross": "M-1-.65L-.65-1 0-.35.65-1 1-.65.35 0 1 .65.65 1 0 .35-.65 1-1 .65-.35 0z",
}
"""SVG paths about the origin, each as heavy as a circle of radius 1."""


def css(colour: Colour) -> str:
    return "#{:02x}{:02x}{:02x}".format(*colour)
