"""Settings in the page's address, for bundled sets. A link can name a bundled set and rules, and nothing else."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from emsp_core import InputError
from emsp_core.readers.datasets import DATASETS
from emsp_ui.session.settings import Options, Rules

Link = dict[str, list[str]]
_LONGEST = 6000  # characters; proxies refuse much longer addresses


def _whole(text: str) -> int:
    if len(text) > 9:
        raise ValueError(text)
    return int(text)


def _amount(text: str) -> float | str:
    return text if text == "max" or text.endswith("%") else float(text)


_RULES: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(("count", "min_count", "max_count", "min_per_group", "max_per_group"), _whole),
    **dict.fromkeys(("separation", "max_capacity", "min_capacity", "budget"), _amount),
    **dict.fromkeys(("separation_rule", "distance", "capacity", "cost", "unit_cost", "group"), str),
}
_OPTIONS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(("algorithm", "solver", "lp_tangents"), str),
    **dict.fromkeys(("gap", "time_limit"), float),
}


def write(dataset: str | None, rules: Rules, options: Options) -> Link:
    """The query parameters for these settings; none if a link cannot hold them all."""
    if dataset is None or "constraints" in rules or "variables" in rules:
        return {}
    changed = {name: value for name, value in asdict(options).items() if value != getattr(Options, name)}
    link = {"set": [dataset]}
    for name, value in (rules | changed).items():
        if name == "quotas":
            link["quota"] = [f"{group}={_text(least)}..{_text(most)}" for group, (least, most) in value.items()]
        else:
            link[name] = list(value) if name in ("include", "exclude") else [_text(value)]
    return link if sum(len(name) + len(text) + 2 for name in link for text in link[name]) <= _LONGEST else {}


def read(link: Mapping[str, Sequence[str]]) -> tuple[str, Rules, Options]:
    """The bundled set's name, the rules and the options. `Problem` has yet to check the rules."""
    dataset = link["set"][-1]
    if dataset not in DATASETS:
        raise InputError(f"There is no bundled set {dataset[:40]!r}. A link can name one of {', '.join(DATASETS)}.")
    rules = _parsed(link, _RULES) | {name: tuple(link[name]) for name in ("include", "exclude") if name in link}
    if "quota" in link:
        rules["quotas"] = dict(map(_quota, link["quota"]))
    return dataset, rules, Options.within_limits(_parsed(link, _OPTIONS))


def _text(value: object) -> str:
    return "" if value is None else str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _parsed(link: Mapping[str, Sequence[str]], readers: Mapping[str, Callable[[str], Any]]) -> dict[str, Any]:
    values = {}
    for name in (name for name in link if name in readers):
        try:
            values[name] = readers[name](link[name][-1])
        except ValueError:
            raise InputError(
                f"Its {name.replace('_', ' ')} is not a number that it can use: {link[name][-1][:40]!r}."
            ) from None
    return values


def _quota(text: str) -> tuple[str, tuple[int | None, int | None]]:
    group, _, limits = text.rpartition("=")
    try:
        least, most = (_whole(limit) if limit else None for limit in limits.split(".."))
    except ValueError:
        raise InputError(f"A quota must look like NSW=2..10, not {text[:40]!r}.") from None
    return group, (least, most)
