"""Settings in the page's address, for bundled sets. A link can name a bundled set and rules, and nothing else."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, get_args

from emsp_core import InputError
from emsp_core.common import words
from emsp_core.readers import DATASETS
from emsp_core.rules import KEYWORDS, Kind
from emsp_ui.session.settings import LengthUnit, Options, Rules

Link = dict[str, list[str]]
_LONGEST = 6000  # characters; proxies refuse much longer addresses


_OPTIONS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(("algorithm", "solver", "lp_tangents"), str),
    **dict.fromkeys(("gap", "time_limit"), float),
}
_RULES = {declared.option or name: name for name, declared in KEYWORDS.items() if declared.kind.linkable}
PARAMETERS = ("set", *_RULES, *_OPTIONS, "plan", "lengths")


@dataclass(frozen=True)
class View:
    """What a link holds beside the problem."""

    plan: tuple[str, ...] | None = None
    """The user's own plan, if one is being judged."""
    lengths: LengthUnit = "km"


def write(dataset: str | None, rules: Rules, options: Options, view: View | None = None) -> Link:
    """The query parameters for these settings; none if a link cannot hold them all, as it would ask something else."""
    try:
        return spell(dataset, rules, options, view or View())
    except InputError:
        return {}


def spell(dataset: str | None, rules: Rules, options: Options, view: View) -> Link:
    """As `write`, but an `InputError` says what a link cannot hold."""
    if dataset is None:
        raise InputError("A link can name only a whole bundled set, not your own, filtered or random sites.")
    if others := [name.replace("_", " ") for name in rules if name not in _RULES.values()]:
        raise InputError(f"A link cannot hold the {' or the '.join(others)}.")
    link = {"set": [dataset]}
    link |= {KEYWORDS[name].option or name: KEYWORDS[name].kind.spell(value) for name, value in rules.items()}
    changed = {name: value for name, value in asdict(options).items() if value != getattr(Options, name)}
    link |= {name: Kind().spell(value) for name, value in changed.items()}
    if view.plan is not None:
        link["plan"] = list(view.plan) or [""]
    if view.lengths != View.lengths:
        link["lengths"] = [view.lengths]
    if sum(len(name) + len(text) + 2 for name in link for text in link[name]) > _LONGEST:
        longest = max(link, key=lambda name: len(link[name]))
        raise InputError(f"A link has no room for the {words.counted(len(link[longest]), 'item')} under {longest}.")
    return link


def read_view(link: Mapping[str, Sequence[str]]) -> View:
    plan = tuple(dict.fromkeys(filter(None, link["plan"]))) if "plan" in link else None
    return View(plan, next((unit for unit in get_args(LengthUnit) if unit in link.get("lengths", ())), View.lengths))


def read(link: Mapping[str, Sequence[str]]) -> tuple[str, Rules, Options]:
    """The bundled set's name, the rules and the options. `Problem` has yet to check the rules."""
    dataset = link["set"][-1]
    if dataset not in DATASETS:
        raise InputError(f"There is no bundled set {dataset[:40]!r}. A link can name one of {', '.join(DATASETS)}.")
    rules, options = {}, {}
    for name, texts in link.items():
        try:
            if name in _RULES:
                rules[_RULES[name]] = KEYWORDS[_RULES[name]].kind.parse(texts)
            elif name in _OPTIONS:
                options[name] = _OPTIONS[name](texts[-1])
        except ValueError as error:
            needed = error if name in _RULES else "a number"
            raise InputError(f"Its {name.replace('_', ' ')} needs {needed}, not {texts[-1][:40]!r}.") from None
    return dataset, rules, Options.within_limits(options)
