"""Ways for a rule to name sites beyond listing their ids: by a column, and by a file of their own."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from emsp_core.common.arrays import Mask
from emsp_core.common.words import name_list
from emsp_core.errors import InputError
from emsp_core.readers import load_sites
from emsp_core.rules.keywords import Kind, Texts, listed
from emsp_core.sites import Sites


class Conditions(Texts):
    """Each is `COL=VALUE` or `COL!=VALUE`. A site is named if it meets any of them."""

    metavar = "COL=VALUE"

    def tidy(self, name: str, value: Any) -> tuple[str, ...]:
        if isinstance(value, Mapping):
            value = [f"{column}={one}" for column, wanted in value.items() for one in listed(wanted)]
        for condition in (conditions := super().tidy(name, value)):
            if "=" not in condition:
                raise InputError(f"The {name} must look like COL=VALUE or COL!=VALUE, not {condition!r}.")
        return conditions

    def split(self, argument: str) -> list[str]:
        return [argument]


class OtherSites(Kind):
    """A second location file, which is read at once. A scenario stores its sites, and a link cannot hold it."""

    metavar, linkable = "FILE", False

    def tidy(self, name: str, value: Any) -> Sites:
        try:
            return load_sites(value)
        except InputError as error:
            raise InputError(f"In the {name}: {error}") from None


def named(sites: Sites, ids: Iterable[str], conditions: Sequence[str] = ()) -> Mask:
    """The sites that have one of these ids or meet one of these conditions."""
    mask = np.zeros(len(sites), bool)
    mask[sites.find(ids)] = True
    for condition in conditions:
        mask |= _meets(sites, condition)
    return mask


def in_words(condition: str) -> str:
    column, equal, value = _parts(condition)
    return f"{column} is {'' if equal else 'not '}{value or 'blank'}"


def _parts(condition: str) -> tuple[str, bool, str]:
    column, _, value = condition.partition("=")
    return column.removesuffix("!").strip(), not column.endswith("!"), value.strip()


def _meets(sites: Sites, condition: str) -> Mask:
    """Values are compared as text. If none is equal, another letter case or spelling of a number will do."""
    column, equal, value = _parts(condition)
    texts = pd.Series(sites.texts(column), dtype=object)
    found = texts == value
    if not found.any():
        number = pd.to_numeric(value, errors="coerce")
        found = (texts.str.casefold() == value.casefold()) | (pd.to_numeric(texts, errors="coerce") == number)
    if not found.any() and value:  # a slip of the pen would otherwise name no site, or every site
        known = name_list(texts.unique(), 12)
        raise InputError(f"No site has {value!r} in column {column!r}. Use one of its values: {known}.")
    return np.asarray(found.to_numpy(bool) == equal)
