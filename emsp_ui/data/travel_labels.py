"""The names of the travel controls, and the library's messages with those in place of the command's options."""

from dataclasses import replace

from emsp_core import Sites

LABELS = {
    "distance_column": "Column to use",
    "two_way": "Where there and back differ",
    "missing": "Value for missing pairs",
    "unit": "Name of the unit",
    "travel": "Travel by",
    "measure": "Measure",
}
_CURES = {
    "--distance-column can": f"“{LABELS['distance_column']}” on the Data page can",
    "--two-way can": f"“{LABELS['two_way']}” on the Data page can",
    "with --missing": f"under “{LABELS['missing']}”",
    "--missing must": f"“{LABELS['missing']}” must",
    "--unit calls": f"“{LABELS['unit']}” calls",
    "--unit must": f"“{LABELS['unit']}” must",
    "Check --travel": f"Check “{LABELS['travel']}”",
    "with --id": "as “Id”, under “How the file is read”",
    "with --crs": "under “Coordinate system (CRS)”",
}


def for_the_page(message: object) -> str:
    text = str(message)
    for option, control in _CURES.items():
        text = text.replace(option, control)
    return text


def with_page_notices(sites: Sites) -> Sites:
    """The other pages show a set's notices too."""
    notices = tuple(map(for_the_page, sites.warnings))
    return sites if notices == sites.warnings else replace(sites, warnings=notices)
