"""A CSV file has no types, so an apostrophe is what keeps a spreadsheet from running text as a formula."""

import re

# Text that already has such apostrophes gets one more, so that taking one off always gives the text back.
_RUNS = re.compile(r"'*(?:\s*[=+\-@]|[\t\r])")
_NUMBER = re.compile(r"\s*[+-]?[\d.,]+([eE][+-]?\d+)?\s*")
GUARDED = re.compile(r"'(?:[ \t]*[=+\-@]|\t)")
"""A file without this holds no guarded text."""


def guard(text: str) -> str:
    return f"'{text}" if _RUNS.match(text) and not _NUMBER.fullmatch(text) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and _RUNS.match(text, 1) else text
