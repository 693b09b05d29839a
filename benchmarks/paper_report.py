"""Checks the benchmark's runs, and sets them beside the paper's tables."""

import os
import platform
import re
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks import paper_figures
from benchmarks.paper_plan import CUTTING_PLANES, PUBLISHED, SETS, SETUPS

_AGREE = 2e-6
Published = dict[tuple[str, float], dict[str, str]]


def checked(records: list[dict[str, Any]], optima: dict[str, float | None]) -> pd.DataFrame:
    """The runs, each compared with the known optimum, or else with the best selection that any run found."""
    runs = pd.DataFrame(records).drop(columns="key").astype(dict.fromkeys(("objective", "bound", "seconds"), float))
    runs["proved"] = runs.status.isin(["optimal", "infeasible"])
    best = runs.instance.map(optima).astype(float).fillna(runs.groupby("instance").objective.transform("max"))
    known = runs.instance.isin(optima)
    wrong = (
        (runs.status == "error")
        | (runs.bound < best * (1 - _AGREE))
        | (runs.objective > best * (1 + _AGREE))
        | ((runs.status == "optimal") & (runs.objective < best * (1 - _AGREE)))
        | ((runs.status == "infeasible") & best.notna())
        | (runs.instance.isin([name for name, value in optima.items() if value is None]) & runs.objective.notna())
    )
    runs["check"] = "unfinished"
    runs.loc[runs.proved, "check"] = known.map({True: "matches", False: "consistent"})
    runs.loc[wrong, "check"] = "WRONG"
    return runs


def summary(runs: pd.DataFrame) -> str:
    count = runs.check.value_counts().get
    return (
        f"{len(runs):,} runs: {count('matches', 0):,} match a known optimum, {count('consistent', 0):,} are proved "
        f"where none is known, {count('unfinished', 0):,} reached the time limit, {count('WRONG', 0):,} are wrong."
    )


def published(paper: Path) -> tuple[Published, Published]:
    """The paper's seconds and its integer cuts, by set and row and then by setup, read from its LaTeX source."""
    seconds: Published = {}
    cuts: Published = {}
    separation = 0.0
    for line in paper.read_text(encoding="utf-8").splitlines() if paper.exists() else []:
        label, *cells = [cell.strip() for cell in re.sub(r"\\textbf|[{}]|\\\\", "", line).split("&")]
        figures = dict(zip(map(str, PUBLISHED), cells[1:], strict=False))
        if cells and label in SETS:
            seconds[label, float(cells[0])] = {name: f"{float(s):.2f}" for name, s in figures.items() if s != "-"}
        elif cells and label == "Solvetime":
            separation = float(cells[0])
            seconds["postcodes", separation] = {name: f"{float(s):.2f}" for name, s in figures.items()}
        elif cells and label == "Cuts added":
            cuts["postcodes", separation] = figures
    return seconds, cuts


def write(runs: pd.DataFrame, paper: Path, out: Path) -> None:
    runs.to_csv(out / "runs.csv", index=False)
    limits = " or ".join(f"{limit:g}" for limit in runs.time_limit.unique())
    parts = [
        "# The paper's experiments, run again",
        summary(runs),
        f"Reported on {platform.system()} {platform.machine()} with {os.cpu_count()} cores; the limit is {limits} s a "
        "run. The paper's figures are CPLEX 22.1 on another machine (2.3 GHz AMD EPYC, one thread, a limit of 600 s) "
        "and are means over all its instances of a kind. Its random instances and postcodes differ from ours.",
    ]
    if len(wrong := runs[runs.check == "WRONG"]):
        parts += [
            "## Wrong or failed",
            _markdown(wrong[["instance", "setup", "solver", "status", "objective", "error"]]),
        ]
    runs = runs[runs.status != "error"]
    seconds, cuts = published(paper)
    if len(runs):
        parts += ["## Mean seconds", "A mean after > includes runs that reached the limit; (2/3) is the share proved."]
        parts.append(_markdown(_beside(runs, seconds, _mean_seconds)))
    if len(postcodes := runs[runs["set"] == "postcodes"]):
        parts += ["## Integer cuts on the postcodes", _markdown(_beside(postcodes, cuts, _mean_cuts))]
    parts += _profiles(runs, out) + _breakdown(runs, out)
    (out / "README.md").write_text("\n\n".join(parts) + "\n", encoding="utf-8")


def _beside(runs: pd.DataFrame, paper: Published, cell: Any) -> pd.DataFrame:
    rows = []
    for test_set in SETS:
        for group, here in runs[runs["set"] == test_set].groupby("group"):
            heading = {"Set": test_set, "Sites or δ": f"{group:g}"}
            for solver, own in here.groupby("solver"):
                cells = {setup: cell(some) for setup, some in own.groupby("setup")}
                rows.append(heading | {"Solver": solver, "Instances": str(own.instance.nunique())} | cells)
            if (test_set, group) in paper:
                rows.append(heading | {"Solver": "*CPLEX, paper*"} | paper[test_set, group])
    table = pd.DataFrame(rows)
    return table[["Set", "Sites or δ", "Solver", "Instances", *(str(s) for s in SETUPS if str(s) in set(runs.setup))]]


def _mean_seconds(runs: pd.DataFrame) -> str:
    mean = f"{runs.seconds.mean():.2f}"
    return mean if runs.proved.all() else f">{mean} ({runs.proved.sum()}/{len(runs)})"


def _mean_cuts(runs: pd.DataFrame) -> str:
    return f"{'' if runs.proved.all() else '>'}{runs.integer_cuts.mean():.0f}"


def _profiles(runs: pd.DataFrame, out: Path) -> list[str]:
    parts = ["## Performance profiles"]
    for (test_set, solver), here in runs.groupby(["set", "solver"]):
        title, name = f"{test_set} on {solver}: instances proved within a time", f"profile-{test_set}-{solver}.svg"
        (out / name).write_text(paper_figures.profile(title, here), encoding="utf-8")
        parts.append(f"![{title}]({name})")
    return parts


def _breakdown(runs: pd.DataFrame, out: Path) -> list[str]:
    runs = runs[
        runs["set"].isin(["CDP", "GDP"]) & runs.setup.isin(map(str, CUTTING_PLANES)) & (runs.status == "optimal")
    ]
    if runs.empty:
        return []
    groups = runs.groupby(["set", "solver", "setup"])
    means = groups[["iterations", "integer_cuts", "lp_cuts"]].mean().astype(float).round(1).assign(runs=groups.size())
    means.to_csv(out / "cuts.csv")
    (out / "cuts.svg").write_text(paper_figures.bars(means.drop(columns="runs")), encoding="utf-8")
    return ["## Cut breakdown", "Means over the proved runs.", "![Cuts](cuts.svg)", _markdown(means.reset_index())]


def _markdown(table: pd.DataFrame) -> str:
    rows = [list(table.columns), ["---"] * len(table.columns), *table.astype(object).fillna("").to_numpy().tolist()]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in rows)
