"""Reruns the experiments of Bui, Spiers and Loxton, checks the values, and writes tables and figures.

    python -m benchmarks.paper SHARED_FOLDER --size quick

Each run is saved as it ends, so the same command carries on where it was interrupted.
"""

import argparse
import json
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from benchmarks import paper_plan, paper_report
from benchmarks.paper_plan import SETS, SETUPS, SIZES, Task
from emsp_core import EmspError, InputError, SolverError, algorithms
from emsp_core.algorithms import ALGORITHMS
from emsp_core.common.clock import Clock
from emsp_core.solvers import SOLVERS, installed_solvers, make_solver
from emsp_core.workers.batch import run_tasks

Record = dict[str, Any]
_FIELDS = ("status", "objective", "bound", "seconds", "iterations", "integer_cuts", "lp_cuts")


def run_task(_: None, task: Task, stop: Callable[[], bool]) -> Record:
    instance, setup = task.instance, task.setup
    record: Record = {"key": task.key, "set": instance.test_set, "group": instance.group, "instance": instance.name}
    record |= {"setup": str(setup), "solver": task.solver, "time_limit": task.time_limit}
    problem, method = instance.problem(), algorithms.Method(setup.algorithm, task.solver, setup.lp_tangents)
    make_solver(task.solver)  # importing a solver is no part of a run's time
    try:
        result = algorithms.run(problem, method, Clock(task.time_limit, stop))
    except (SolverError, InputError) as error:
        return record | dict.fromkeys(_FIELDS) | {"status": "error", "error": str(error)}
    return record | {name: getattr(result, name) for name in _FIELDS} | {"error": None}


def saved_records(journal: Path) -> dict[str, Record]:
    """Runs that failed are tried again, and so is one whose line was cut short."""
    records = {}
    for line in journal.read_text(encoding="utf-8").splitlines() if journal.exists() else []:
        with suppress(json.JSONDecodeError):
            if (record := json.loads(line))["status"] != "error":
                records[record["key"]] = record
    return records


def run_missing(tasks: list[Task], journal: Path, workers: int, scheduler: str | None) -> list[Record]:
    records = saved_records(journal)
    missing = [task for task in tasks if task.key not in records]
    done = len(tasks) - len(missing)
    print(f"{len(tasks):,} runs, of which {done:,} are already in {journal}", file=sys.stderr)
    finished: Iterable[tuple[Task, Record]] = run_tasks(run_task, None, missing, workers=workers, scheduler=scheduler)
    with journal.open("a", encoding="utf-8") as lines, suppress(KeyboardInterrupt):
        for task, record in finished:
            records[task.key], done = record, done + 1
            print("\n" + json.dumps(record), end="", file=lines, flush=True)
            outcome = record["error"] or f"{record['status']} in {record['seconds']:.2f} s"
            print(f"[{done}/{len(tasks)}] {task.key}: {outcome}", file=sys.stderr, flush=True)
    return [records[task.key] for task in tasks if task.key in records]


def plan(options: argparse.Namespace, folder: Path) -> list[Task]:
    if not (folder / "optima.csv").exists():
        raise InputError(f"There is no {folder / 'optima.csv'}. Name the folder that holds `instances`.")
    size, solvers = SIZES[options.size], options.solvers or [make_solver().name]
    for solver in solvers:
        make_solver(solver)
    algorithms = [name for name in options.algorithms if name != "quadratic" or "scip" in installed_solvers()]
    setups = [setup for setup in SETUPS if setup.algorithm in algorithms]
    instances = [instance for instance in paper_plan.instances(folder, size) if instance.test_set in options.sets]
    if not (tasks := paper_plan.tasks(instances, setups, solvers, options.time_limit or size.time_limit)):
        raise InputError("These choices leave nothing to run. Choose a larger size, or more sets or algorithms.")
    return tasks


def parser() -> argparse.ArgumentParser:
    sizes = "; ".join(f"{name}: {size.description}" for name, size in SIZES.items())
    arguments = argparse.ArgumentParser(prog="python -m benchmarks.paper", description=__doc__.splitlines()[0])
    arguments.add_argument("shared", type=Path, help="the folder that holds `instances`, and paper.tex if you have it")
    arguments.add_argument("--size", choices=SIZES, default="quick", help=sizes)
    arguments.add_argument("--sets", nargs="+", choices=SETS, default=SETS)
    arguments.add_argument("--algorithms", nargs="+", choices=ALGORITHMS, default=ALGORITHMS)
    arguments.add_argument("--solvers", nargs="+", choices=SOLVERS, help="quadratic always runs on scip, if installed")
    arguments.add_argument("--time-limit", type=float, help="seconds for each run, in place of the size's own")
    arguments.add_argument("--workers", type=int, default=1, help="runs at a time; keep it within the idle cores")
    arguments.add_argument("--scheduler", help="a Dask scheduler whose workers have this checkout and the same folder")
    arguments.add_argument("--out", type=Path, default=Path("benchmark-results"))
    return arguments


def main(argv: Sequence[str] | None = None) -> int:
    """0 if all is well, 1 if a run failed or gave a wrong value, 2 for bad input, 130 if interrupted."""
    options = parser().parse_args(argv)
    folder, out = options.shared.resolve() / "instances", options.out / f"paper-{options.size}"
    try:
        tasks = plan(options, folder)
        out.mkdir(parents=True, exist_ok=True)
        records = run_missing(tasks, options.out / "paper-runs.jsonl", options.workers, options.scheduler)
    except EmspError as error:
        print(error, file=sys.stderr)
        return 2
    if not records:
        return 130
    runs = paper_report.checked(records, paper_plan.known_optima(folder))
    paper_report.write(runs, options.shared / "paper.tex", out)
    print(f"{paper_report.summary(runs)}\nTables and figures: {out / 'README.md'}")
    return 1 if (runs.check == "WRONG").any() else 130 if len(records) < len(tasks) else 0


if __name__ == "__main__":
    sys.exit(main())
