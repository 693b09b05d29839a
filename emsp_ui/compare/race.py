"""The race page's work: several algorithms and solvers on one problem, one after another so that times compare."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from emsp_core import EmspError, Problem, Result, solve
from emsp_core.common import words
from emsp_core.exports import wording
from emsp_core.search import Step
from emsp_core.solvers import make_solver

ALGORITHM_NAMES = {
    "auto": "Auto",
    "repeated-ilp": "Repeated ILP",
    "forced-cardinality": "Forced cardinality",
    "glover": "Glover",
    "quadratic": "Quadratic",
}
SOLVER_NAMES = {"highs": "HiGHS", "cbc": "CBC", "scip": "SCIP"}
WITH_TANGENTS = ("repeated-ilp", "forced-cardinality")


@dataclass(frozen=True)
class Entry:
    algorithm: str
    solver: str
    lp_tangents: str | None = None

    @property
    def label(self) -> str:
        tangents = "" if self.lp_tangents in (None, "none") else f" + LP {self.lp_tangents}"
        return f"{ALGORITHM_NAMES[self.algorithm]}{tangents}, {SOLVER_NAMES[self.solver]}"


@dataclass(frozen=True)
class Run:
    """What is known of one entry: its steps while it runs, then its result or why it has none."""

    entry: Entry
    history: tuple[Step, ...] = ()
    result: Result | None = None
    error: str | None = None


Update = tuple[Entry, Step | Run]


def entries(algorithms: Sequence[str], tangents: Sequence[str], solvers: Sequence[str]) -> tuple[Entry, ...]:
    """Every combination. Only SCIP takes the quadratic model, so it runs there whichever solvers are chosen."""
    return tuple(
        Entry(algorithm, solver, mode)
        for algorithm in ALGORITHM_NAMES
        if algorithm in algorithms
        for mode in ((tangents or ["none"]) if algorithm in WITH_TANGENTS else [None])
        for solver in (["scip"] if algorithm == "quadratic" else solvers)
    )


def compare(
    problem: Problem,
    chosen: Sequence[Entry],
    *,
    gap: float,
    time_limit: float,
    stop: Callable[[], bool],
    on_progress: Callable[[Entry, Step | Run], None],
) -> None:
    """Reports each step and each finished run through `on_progress`, so that a stop loses nothing."""
    for entry in chosen:
        if stop():
            return
        try:
            make_solver(entry.solver)  # loading a solver is no part of a run's time
            result = solve(
                replace(problem),  # a fresh copy has no distances left over from the run before
                algorithm=entry.algorithm,
                solver=entry.solver,
                lp_tangents=entry.lp_tangents,
                gap=gap,
                time_limit=time_limit,
                stop=stop,
                on_progress=partial(on_progress, entry),
                explain=False,
            )
            on_progress(entry, Run(entry, result.history, result))
        except EmspError as error:
            on_progress(entry, Run(entry, error=str(error)))


def runs_so_far(chosen: Sequence[Entry], updates: Iterable[Update]) -> list[Run]:
    steps: dict[Entry, list[Step]] = {entry: [] for entry in chosen}
    finished = {}
    for entry, update in updates:
        if isinstance(update, Run):
            finished[entry] = update
        else:
            steps[entry].append(update)
    return [finished.get(entry) or Run(entry, tuple(steps[entry])) for entry in chosen]


def table(runs: Sequence[Run], busy: bool) -> pd.DataFrame:
    """One row for each run, with blanks where there is nothing to tell yet."""
    columns = ["Run", "Outcome", "Seconds", "Best found", "Ceiling", "Iterations", "Integer cuts", "LP cuts"]
    rows = []
    for run in runs:
        row: list[object] = [run.entry.label]
        if result := run.result:
            row += [wording.verdict(result), result.seconds, result.objective, result.bound]
            row += [result.iterations, result.integer_cuts, result.lp_cuts]
        elif run.history:
            last = run.history[-1]
            row += ["Running" if busy else "Stopped", last.seconds, last.lower, last.upper]
        else:
            row += ["Cannot run" if run.error else "Waiting" if busy else "Not run"]
        rows.append(dict(zip(columns, row, strict=False)))
    kinds = dict.fromkeys(columns[2:5], "Float64") | dict.fromkeys(columns[5:], "Int64")
    return pd.DataFrame(rows, columns=columns).astype(kinds)


def headline(runs: Sequence[Run]) -> str:
    proofs = [(run.result.seconds, run.entry.label) for run in runs if run.result and _proved(run.result)]
    if not proofs:
        return "No run finished its proof. A longer time limit may let one."
    seconds, label = min(proofs)
    return f"{len(proofs)} of {len(runs)} finished the proof. Fastest: {label}, in {words.duration(seconds)}."


def _proved(result: Result) -> bool:
    return result.status in ("optimal", "infeasible")
