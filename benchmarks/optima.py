"""Solves the instances with known optima by `auto`, and reports every one that is not proved at its value.

python -m benchmarks.optima SHARED_FOLDER [--match REGEX] [--solver cbc] [--workers 2]
"""

import argparse
import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from emsp_core import Problem, load_problem, solve
from emsp_core.workers.batch import run_tasks

AGREEMENT = 2e-6


@dataclass(frozen=True)
class Known:
    family: str
    source: Path
    rules: dict[str, Any]
    status: str
    objective: float

    def __str__(self) -> str:
        return " ".join([self.family, self.source.name, *map(str, self.rules.values())])

    def problem(self) -> Problem:
        return load_problem(self.source, **self.rules)


def known_optima(shared: Path) -> Iterator[Known]:
    folder = shared / "instances"
    for row in pd.read_csv(folder / "au-postcodes-optima.csv").to_dict("records"):
        rules = {"count": row["count"], "distance": row["distance"], "separation": row["separation"]}
        rules["separation_rule"] = row["rule"]
        yield Known(f"postcodes {row['rule']}", folder / "au-postcodes.csv", rules, "optimal", row["objective"])
    for row in pd.read_csv(folder / "optima.csv").to_dict("records"):
        rules = {} if pd.isna(row["count"]) else {"count": int(row["count"])}
        yield Known(row["file"].split("/")[0], folder / row["file"], rules, row["status"], row["objective"])


def check(options: argparse.Namespace, known: Known, stop: Callable[[], bool]) -> dict[str, Any] | None:
    problem = known.problem()
    if len(problem.sites) > options.most_sites:
        return None
    result = solve(problem, solver=options.solver, time_limit=options.time_limit, stop=stop, explain=False)
    if known.status == "infeasible":
        wrong = bool(result.selected)
    else:
        above = known.status == "optimal" and (result.objective or 0) > known.objective * (1 + AGREEMENT)
        wrong = above or result.bound is None or result.bound < known.objective * (1 - AGREEMENT / 2)
    proved = result.status in ("optimal", "infeasible")
    if wrong or not proved:
        verdict = f"{result.status} at {result.objective}, gap {result.gap}; {known.status} is {known.objective}"
        print("WRONG" if wrong else "Open ", f"{known}: {verdict}", flush=True)
    return {"family": known.family, "proved": proved and not wrong, "wrong": wrong, "seconds": result.seconds}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("shared", type=Path)
    parser.add_argument("--match", default="", help="only the instances whose description matches")
    parser.add_argument("--solver")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--most-sites", type=int, default=100_000, help="skip larger instances")
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--scheduler")
    options = parser.parse_args()
    tasks = [known for known in known_optima(options.shared) if re.search(options.match, str(known))]
    finished = run_tasks(check, options, tasks, workers=options.workers, scheduler=options.scheduler)
    runs = pd.DataFrame([run for _, run in finished if run]).groupby("family")
    counts = runs.agg(rows=("proved", "size"), proved=("proved", "sum"), wrong=("wrong", "sum"))
    print(counts.join(runs["seconds"].agg(["median", "max"]).round(2).add_suffix(" s")))
    return int(counts["wrong"].any())


if __name__ == "__main__":
    sys.exit(main())
