"""What each command does."""

import json
from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import asdict
from enum import IntEnum
from typing import Any

import emsp_core
from emsp_core import exports
from emsp_core.cli import terminal, text
from emsp_core.cli.options import SWEEPS
from emsp_core.cli.request import Request, prepare, require_a_limit
from emsp_core.errors import InputError
from emsp_core.exports import wording
from emsp_core.exports.sweeps import swept_value
from emsp_core.readers.datasets import DATASETS
from emsp_core.search import Result


class Exit(IntEnum):
    FOUND = 0
    FAULT = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    STOPPED = 4


def solve(arguments: Namespace) -> int:
    answer, site = None, arguments.why_not
    with terminal.output_to_stderr():
        request = prepare(arguments)
        require_a_limit(request.problem)
        if site is not None:
            request.problem.sites.find([site])
        with terminal.stop_on_interrupt() as stop, terminal.ProgressLine(stop) as line:
            result = emsp_core.solve(
                request.problem, **request.options, start=request.start, stop=stop, on_progress=line.show
            )
            if site is not None and result.selected:
                line.text = "Looking for the best selection with that site"
                answer = emsp_core.why_not(result, site, **_method(request), stop=stop)
    _warn(request, [result])
    if arguments.json:
        document = result.to_dict()
        if answer is not None:
            changes = {"added": list(answer.added), "displaced": list(answer.displaced)}
            document["why_not"] = {"site": site, "loss_percent": answer.loss_percent, **changes}
            document["why_not"]["result"] = answer.result.to_dict()
        shown = _json(document)
    else:
        shown = text.describe(result)
        shown += "" if answer is None else "\n\n" + text.describe_why_not(result, site, answer.result)
    return _deliver(shown, [result], request, lambda kind: exports.render(result, kind, options=request.options))


def sweep(arguments: Namespace) -> int:
    plural, rule = next((plural, rule) for plural, rule in SWEEPS.items() if getattr(arguments, plural))
    values, done = getattr(arguments, plural), []
    for name in (rule, "min_count", "max_count") if rule == "count" else (rule,):
        if getattr(arguments, name) is not None:
            raise InputError(f"--{plural} sets the {rule} for each solve. Leave out --{name.replace('_', '-')}.")
    with terminal.output_to_stderr():
        # A sweep that starts at 0 is fine if its other separations limit the count.
        request = prepare(arguments, **{rule: next((value for value in values if value), values[0])})
        require_a_limit(request.problem)
        with terminal.stop_on_interrupt() as stop, terminal.ProgressLine(stop) as line:

            def count(finished: Result) -> None:
                done.append(finished)
                line.text = f"{len(done)} of {len(values)} solved"

            line.text = f"0 of {len(values)} solved"
            where = {"workers": arguments.workers, "scheduler": arguments.scheduler}
            results = emsp_core.sweep(
                request.problem, **{plural: values}, **where, **request.options, stop=stop, on_result=count
            )
    _warn(request, results)
    if arguments.json:
        shown = _json([result.to_dict() | {rule: swept_value(result, rule)} for result in results])
    else:
        shown = text.describe_sweep(results, rule)
    return _deliver(
        shown, results, request, lambda kind: exports.render_sweep(results, kind, rule=rule, options=request.options)
    )


def datasets(arguments: Namespace) -> int:
    keys = ("title", "description", "credit", "size", "illustrative")
    listing = [{"name": name, **{key: asdict(about)[key] for key in keys}} for name, about in DATASETS.items()]
    print(_json(listing) if arguments.json else text.describe_datasets())
    return Exit.FOUND


def app(arguments: Namespace) -> int:
    from emsp_core.cli.app import serve

    return serve(arguments.host, arguments.port)


BY_NAME: dict[str, Callable[[Namespace], int]] = {"solve": solve, "sweep": sweep, "datasets": datasets, "app": app}


def _method(request: Request) -> dict[str, Any]:
    return {name: value for name, value in request.options.items() if name not in ("alternatives", "differ")}


def _json(document: Any) -> str:
    return json.dumps(document, allow_nan=False)


def _warn(request: Request, results: Sequence[Result]) -> None:
    for warning in dict.fromkeys(warning for result in results for warning in result.warnings):
        if warning not in request.problem.sites.warnings:  # those were told before the solve
            terminal.tell(f"warning: {warning}")


def _deliver(shown: str, results: Sequence[Result], request: Request, render: Callable[[str], bytes]) -> int:
    """The files are written and the answer is printed, each even if the other fails."""
    found = any(result.selected for result in results)
    try:
        print(terminal.printable(shown), flush=True)
    finally:
        for file in request.files:
            if found or file.suffix.lower() in (".json", ".html"):
                exports.write(render(file.suffix), file)
                terminal.tell(f"Wrote {file}")
            else:  # an empty table would only destroy an earlier one
                terminal.tell(f"warning: Did not write {file}. {wording.verdict(results[0])}.")
    if found:
        return Exit.FOUND
    return Exit.INFEASIBLE if all(result.status == "infeasible" for result in results) else Exit.STOPPED
