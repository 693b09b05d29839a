"""CBC. PuLP holds and writes the model; we run the program ourselves, as PuLP gives no way to stop it."""

import math
import re
import tempfile
from concurrent.futures import Future
from pathlib import Path
from threading import Thread

import numpy as np
import pulp
from scipy import sparse

from emsp_core.common.arrays import Floats, Indices
from emsp_core.common.clock import Clock, Stopped
from emsp_core.solvers.cbc_process import TICK, run_cbc
from emsp_core.solvers.program import Outcome, Program, Rows, Solution
from emsp_core.solvers.solver import Request, Solver

_LEAST_STEP = 1e-9  # left alone, CBC ignores improvements below 1e-5
_MISPRINT = 1e-12  # PuLP writes 13 digits
_NUMBER = r"(-?\d+\.?\d*(?:e[-+]?\d+)?)"


class Cbc(Solver):
    """Minimises the negated objective: when maximising, CBC has mistaken the sign of a known point's value."""

    name = "cbc"

    def _run(self, program: Program, clock: Clock, request: Request) -> Solution:
        rows, empty = program.rows, np.diff(program.rows.matrix.indptr) == 0
        if (program.lower > program.upper).any() or (empty & ((rows.lower > 0) | (rows.upper < 0))).any():
            # CBC takes the one for a broken file, and new builds crash on the other.
            return Solution(Outcome.INFEASIBLE)
        with tempfile.TemporaryDirectory(prefix="emsp-cbc-", ignore_cleanup_errors=True) as name:
            folder = Path(name)
            try:
                origins = _write_in_time(program, folder / "model.mps", clock)
            except Stopped:
                return Solution(Outcome.STOPPED)
            if program.integer.any():
                return self._integer(program, folder, clock, request)
            return self._linear(program, origins, folder, clock)

    def _linear(self, program: Program, origins: Indices, folder: Path, clock: Clock) -> Solution:
        # New builds turn rows into bounds and lose their duals. Old ones skip the options that they do not know.
        as_given = ["-presolve", "off", "-boundPropLevel", "off", "-singletonBounds", "off"]
        outcome, _, _ = self._call([*as_given, "-dualSimplex"], folder, clock)
        if outcome is not Outcome.OPTIMAL:
            return Solution(outcome)
        values, duals = _read(folder)
        duals = -np.bincount(origins, duals, len(program.rows)).astype(float)
        return Solution(outcome, values, program.value(values), duals)

    def _integer(self, program: Program, folder: Path, clock: Clock, request: Request) -> Solution:
        """A start reaches CBC as a cutoff, which prunes as well and avoids CBC's faulty handling of starts."""
        step, start, cutoff = max(request.gap, _LEAST_STEP), request.start, request.cutoff
        if start is not None and program.value(start) > cutoff:
            cutoff = program.value(start) + step
        else:
            start = None
        outcome, found, log = self._call([*_options(request, step, cutoff), "-solve"], folder, clock)
        if outcome is Outcome.INFEASIBLE:
            return Solution(outcome) if start is None else Solution(Outcome.OPTIMAL, start, cutoff)
        values = _read(folder)[0] if found else None
        # Nodes within a step of the best point are dropped without showing in CBC's bound.
        floor = max(cutoff, -math.inf if values is None else program.value(values) + step)
        if values is None or (start is not None and program.value(values) < program.value(start)):
            values = start
        return Solution(outcome, values, floor if outcome is Outcome.OPTIMAL else max(floor, logged_bound(log)))

    def _call(self, commands: list[str], folder: Path, clock: Clock) -> tuple[Outcome, bool, str]:
        """Why CBC ended, whether it left a point, and its log."""
        files = ["-saveSolution", "point.bin", "-solution", "status.txt"]  # the text has only eight digits
        log, code, interrupted = run_cbc(["model.mps", *commands, *files], folder, clock)
        if code != 0 and not interrupted:
            # CBC 2.10 crashes on writing the status when tightening bounds has shown that there is no point.
            again, code_again, interrupted = run_cbc(["model.mps", *commands], folder, clock)
            if code_again == 0 and not interrupted and "Problem is infeasible" in again:
                return Outcome.INFEASIBLE, False, again
        report = folder / "status.txt"
        status = report.read_text().partition("\n")[0] if code == 0 and report.exists() else ""
        found = status.startswith(("Optimal", "Stopped")) and "no integer solution" not in status
        if interrupted or status.startswith("Stopped"):  # cut short, CBC can claim anything
            return Outcome.STOPPED, found, log
        if status.startswith("Optimal"):
            return Outcome.OPTIMAL, found, log
        if status.startswith(("Infeasible", "Integer infeasible")):
            return Outcome.INFEASIBLE, False, log
        raise self.fault(f"ended with the status {status!r}" if status else f"failed with the exit code {code}")


def _options(request: Request, step: float, cutoff: float) -> list[str]:
    # CBC's preprocessing cannot be interrupted, and has called feasible programs infeasible.
    options: dict[str, object] = {"preprocess": "off", "increment": step, "allowableGap": step, "ratioGap": 0}
    # Its scaling, on top of ours, and its two-step rounding cuts have each cut off the optimum.
    options |= {"scaling": "off", "twoMirCuts": "off"}
    if cutoff > -math.inf:
        options["cutoff"] = -cutoff
    if request.nodes is not None:
        options["maxNodes"] = request.nodes
    if request.lean:
        options["heuristicsOnOff"] = "off"
    if request.careful:
        options |= {"integerTolerance": 1e-9, "presolve": "off", "cutsOnOff": "off"}
    return [word for name, value in options.items() for word in (f"-{name}", str(value))]


def logged_bound(log: str) -> float:
    """The bound of a search that ended early, which only the log tells, raised by what printing can have lost."""
    bounds = [math.inf]
    for text in re.findall(rf"^Continuous objective value is {_NUMBER}", log, re.MULTILINE)[:1]:
        bounds.append(-float(text) + 1e-5 * abs(float(text)))
    for text in re.findall(rf"^Lower bound:\s+{_NUMBER}", log, re.MULTILINE)[-1:]:
        if abs(summary := -float(text)) < 1e30:
            bounds.append(summary + 1e-3 + 1e-5 * abs(summary))
            # This line has more digits, but CBC's heuristics print it for their own small searches too.
            for finer in re.findall(rf"Partial search .*\(best possible {_NUMBER}", log)[-1:]:
                if abs(-float(finer) - summary) <= 1e-3:
                    bounds.append(-float(finer) + 1e-5 * abs(float(finer)))
    return min(bounds)


def _read(folder: Path) -> tuple[Floats, Floats]:
    """The values and the duals. After two counts come the objective, activities, duals, values and reduced costs."""
    data = (folder / "point.bin").read_bytes()
    rows, columns = np.frombuffer(data, np.intc, 2)
    _, duals, values, _ = np.split(np.frombuffer(data, float, offset=16), np.cumsum([rows, rows, columns]))
    return values.copy(), duals


def _write_in_time(program: Program, path: Path, clock: Clock) -> Indices:
    """PuLP cannot be stopped while it writes, so a large model is written by a thread that we can walk away from."""
    if program.rows.matrix.nnz + 10 * sum(program.rows.matrix.shape) < 100_000:
        return _write(program, path, clock)
    written: Future[Indices] = Future()

    def work() -> None:
        try:
            written.set_result(_write(program, path, clock))
        except Exception as error:
            written.set_exception(error)

    (thread := Thread(target=work, daemon=True)).start()
    while not written.done():
        clock.check()
        thread.join(TICK)
    return written.result()


def _write(program: Program, path: Path, clock: Clock) -> Indices:
    """Returns the program's row behind each row of the file. PuLP has no ranges, so they take two rows."""
    model, rows = pulp.LpProblem("emsp", pulp.LpMinimize), program.rows
    origins: list[int] = []
    reach = np.nan_to_num(np.maximum(-program.lower, program.upper), posinf=0)
    limits = zip(*_widened(program.lower, program.upper, 0), program.integer.tolist(), strict=True)
    columns = np.empty(len(program.objective), object)
    for place, (lower, upper, integer) in enumerate(limits):
        kind = pulp.LpInteger if integer else pulp.LpContinuous
        columns[place] = model.add_variable(f"x{place:07}", _finite(lower), _finite(upper), kind)  # PuLP sorts by name
    model.setObjective(pulp.LpAffineExpression(zip(columns, (-program.objective).tolist(), strict=True)))
    for row, (lower, upper) in enumerate(
        zip(*_widened(rows.lower, rows.upper, _misprinted(rows) @ reach), strict=True)
    ):
        clock.check()
        part = slice(*rows.matrix.indptr[row : row + 2])
        sides = {pulp.LpConstraintGE: lower, pulp.LpConstraintLE: upper}
        for sense, limit in ({pulp.LpConstraintEQ: lower} if lower == upper else sides).items():
            if math.isfinite(limit):
                terms = zip(columns[rows.matrix.indices[part]], rows.matrix.data[part].tolist(), strict=True)
                model.addConstraint(pulp.LpConstraint(pulp.LpAffineExpression(terms), sense, f"r{len(origins)}", limit))
                origins.append(row)
    model.writeMPS(str(path))
    return np.array(origins, int)


def _misprinted(rows: Rows) -> sparse.csr_array:
    """The entries' sizes, less the whole numbers, which keep all their digits."""
    sizes = rows.magnitudes.copy()
    sizes.data[sizes.data == sizes.data.round()] = 0
    return sizes


def _widened(lower: Floats, upper: Floats, terms: Floats | float) -> tuple[list[float], list[float]]:
    """Limits that allow for the digits lost in the file, by them and by terms of this size, where CBC could notice."""

    def room(limits: Floats) -> Floats:
        exact = (limits == limits.round()) & (np.abs(limits) * _MISPRINT < 1)
        lost = _MISPRINT * (terms + np.where(exact | np.isinf(limits), 0, np.abs(limits)))
        return np.where(lost > _LEAST_STEP, lost, 0)

    return (lower - room(lower)).tolist(), (upper + room(upper)).tolist()


def _finite(limit: float) -> float | None:
    return limit if math.isfinite(limit) else None
