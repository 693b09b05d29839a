"""A problem's rules as JSON, and back."""

from collections.abc import Mapping
from typing import Any

from emsp_core.common.json_field import Field
from emsp_core.errors import InputError
from emsp_core.rules import KEYWORDS
from emsp_core.rules.naming import OtherSites
from emsp_core.scenario import stored_sites
from emsp_core.sites import Sites


def write(rules: Mapping[str, Any], sites: Sites) -> dict[str, Any]:
    document: dict[str, Any] = {}
    for name, value in rules.items():
        if isinstance(value, Sites):
            document[name] = stored_sites.write(value)
        else:
            document[name] = None if value is None else KEYWORDS[name].kind.store(value, sites)
    return document


def read(field: Field) -> dict[str, Any]:
    """Arguments for `Problem`. An unknown rule is an error, because ignoring it would answer another question."""
    rules = {}
    for name, value in field.items():
        if name not in KEYWORDS:
            raise InputError(f"The scenario has a rule {name[:40]!r} that this release does not know. Upgrade EMSP.")
        kind = KEYWORDS[name].kind
        rules[name] = value.optional(stored_sites.read if isinstance(kind, OtherSites) else kind.restore, kind.default)
    return rules
