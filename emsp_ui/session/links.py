"""Settings in the page's address, for bundled sets. A link can name a bundled set and rules, and nothing else."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from emsp_core import InputError
from emsp_core.readers.datasets import DATASETS
from emsp_core.rules import KEYWORDS, Kind
from emsp_ui.session.settings import Options, Rules

Link = dict[str, list[str]]
_LONGEST = 6000  # characters; proxies refuse much longer addresses


_OPTIONS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(("algorithm", "solver", "lp_tangents"), str),
    **dict.fromkeys(("gap", "time_limit"), float),
}
_RULES = {declared.option or name: name for name, declared in KEYWORDS.items() if declared.kind.linkable}
PARAMETERS = ("set", *_RULES, *_OPTIONS)


def write(dataset: str | None, rules: Rules, options: Options) -> Link:
    """The query parameters for these settings; none if a link cannot hold them all."""
    if dataset is None or not set(rules) <= set(_RULES.values()):
        return {}
    link = {"set": [dataset]}
    link |= {KEYWORDS[name].option or name: KEYWORDS[name].kind.spell(value) for name, value in rules.items()}
    changed = {name: value for name, value in asdict(options).items() if value != getattr(Options, name)}
    link |= {name: Kind().spell(value) for name, value in changed.items()}
    return link if sum(len(name) + len(text) + 2 for name in link for text in link[name]) <= _LONGEST else {}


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
