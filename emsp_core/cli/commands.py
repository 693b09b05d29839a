"""What each command does."""

import json
from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import emsp_core
from emsp_core import exports
from emsp_core.cli import terminal, text
from emsp_core.cli.options import flag
from emsp_core.cli.request import Request, prepare, require_a_limit
from emsp_core.cli.terminal import Exit
from emsp_core.errors import EmspError, InputError
from emsp_core.exports import wording
from emsp_core.exports.sweeps import swept_value
from emsp_core.questions import Check, judge, sized_to
from emsp_core.readers.datasets import DATASETS
from emsp_core.rules import KEYWORDS, SWEEPS, Problem
from emsp_core.rules.naming import Conditions, named
from emsp_core.search import GoalStep, Result, Step


def solve(arguments: Namespace) -> int:
    answer, site = None, arguments.why_not
    with terminal.output_to_stderr():
        request = prepare(arguments)
        require_a_limit(request.problem)
        if site is not None:
            request.problem.sites.find([site])
        with terminal.stop_on_interrupt() as stop, terminal.ProgressLine(stop) as line:
            result = _solve(request.problem, request, request.start, stop, line)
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
    return _deliver(shown, [result], request, partial(exports.render, result))


def sweep(arguments: Namespace) -> int:
    plural, rule = next((plural, rule) for plural, rule in SWEEPS.items() if getattr(arguments, plural))
    values, done = getattr(arguments, plural), []
    for name in (rule, *KEYWORDS[rule].replaces):
        if getattr(arguments, name) is not None:
            raise InputError(f"--{plural} sets {flag(rule)} for each solve. Leave out {flag(name)}.")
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
    return _deliver(shown, results, request, partial(exports.render_sweep, results, rule=rule))


def check(arguments: Namespace) -> int:
    with terminal.output_to_stderr():
        request = prepare(arguments)
        sites, conditions = request.problem.sites, Conditions().tidy("plan", arguments.plan_where or ())
        listed = sites.ids[named(sites, arguments.plan or (), conditions)].tolist()
        plan = judge(request.problem, Path(arguments.plan_file) if arguments.plan_file else listed)
        for warning in plan.warnings:
            terminal.tell(f"warning: {warning}")
        with terminal.stop_on_interrupt() as stop, terminal.ProgressLine(stop) as line:
            best = _solve(sized_to(plan), request, plan.selected, stop, line)
    _warn(request, [best])
    shown = _json(Check(plan, best).to_dict()) if arguments.json else text.describe_check(Check(plan, best))
    code = _deliver(shown, [best], request, partial(exports.render, best))
    return Exit.FOUND if code in (Exit.INFEASIBLE, Exit.STOPPED) else code


def datasets(arguments: Namespace) -> int:
    keys = ("title", "description", "credit", "size", "illustrative")
    listing = [{"name": name, **{key: asdict(about)[key] for key in keys}} for name, about in DATASETS.items()]
    print(_json(listing) if arguments.json else text.describe_datasets())
    return Exit.FOUND


def app(arguments: Namespace) -> int:
    from emsp_core.cli.app import serve

    return serve(arguments.host, arguments.port)


def _solve(
    problem: Problem, request: Request, start: Sequence[str], stop: Callable[[], bool], line: terminal.ProgressLine
) -> Result:
    def show_spread(step: Step) -> None:
        line.text = text.progress(step) or line.text

    def show_goal(step: GoalStep) -> None:
        line.text = text.goal_progress(problem, step)

    return emsp_core.solve(
        problem, **request.options, start=start, stop=stop, on_progress=show_spread, on_goal=show_goal
    )


def _method(request: Request) -> dict[str, Any]:
    return {name: value for name, value in request.options.items() if name not in ("alternatives", "differ")}


def _json(document: Any) -> str:
    return json.dumps(document, allow_nan=False)


def _warn(request: Request, results: Sequence[Result]) -> None:
    for warning in dict.fromkeys(warning for result in results for warning in result.warnings):
        if warning not in request.problem.warnings:  # those were told before the solve
            terminal.tell(f"warning: {warning}")


def _deliver(shown: str, results: Sequence[Result], request: Request, render: Callable[..., bytes]) -> int:
    """The answer is printed and each file is written, whichever of the others fails."""
    found, failures = any(result.selected for result in results), []
    try:
        print(terminal.printable(shown), flush=True)
    finally:
        for file in request.files:
            if not found and file.suffix.lower() not in (".json", ".html"):  # it would only destroy an earlier table
                terminal.tell(f"warning: Did not write {file}. {wording.verdict(results[0])}.")
                continue
            try:
                notes: list[str] = []
                exports.write(render(file.suffix, options=request.options, tell=notes.append), file)
                terminal.tell(f"Wrote {file}")
                for note in notes:
                    terminal.tell(f"warning: {file.name}: {note}")
            except EmspError as error:
                failures.append(terminal.report(error))
    if failures:
        return failures[0]
    if found:
        return Exit.FOUND
    return Exit.INFEASIBLE if all(result.status == "infeasible" for result in results) else Exit.STOPPED
