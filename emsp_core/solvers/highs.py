"""HiGHS, in this process, through highspy."""

import math
from dataclasses import replace
from typing import Any

import highspy
import numpy as np

from emsp_core.common.arrays import Indices
from emsp_core.common.clock import Clock
from emsp_core.solvers.program import Outcome, Program, Solution
from emsp_core.solvers.solver import Request, Solver

_Status, _Basis = highspy.HighsModelStatus, highspy.HighsBasisStatus
_OUTCOMES = {
    _Status.kOptimal: Outcome.OPTIMAL,
    _Status.kInfeasible: Outcome.INFEASIBLE,
    _Status.kUnboundedOrInfeasible: Outcome.INFEASIBLE,  # our objectives are bounded
    _Status.kTimeLimit: Outcome.STOPPED,
    _Status.kInterrupt: Outcome.STOPPED,
    _Status.kSolutionLimit: Outcome.STOPPED,
}
_LEAN: dict[str, Any] = {"presolve": "off", "mip_pscost_minreliable": 0, "mip_allow_restart": False}
_LEAN |= {"mip_detect_symmetry": False, "mip_allow_cut_separation_at_nodes": False, "mip_find_analytic_centre": False}
_LEAN |= {f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "feasibility_jump", "root_reduced_cost")}
_CAREFUL: dict[str, Any] = {"presolve": "off", "primal_feasibility_tolerance": 1e-9, "mip_feasibility_tolerance": 1e-8}


class Highs(Solver):
    """Minimises the negated objective, so that HiGHS's bounds and duals have one meaning."""

    name = "highs"
    resumes = True

    def __init__(self) -> None:
        self._last: tuple[highspy.Highs, Program] | None = None
        """The latest linear program with keys, as HiGHS still holds it."""

    def _run(self, program: Program, clock: Clock, request: Request) -> Solution:
        if program.integer.any():
            return self._integer(_load(program, clock), clock, request)
        return self._linear(replace(program, keys=None) if request.careful else program, clock, request.careful)

    def _linear(self, program: Program, clock: Clock, careful: bool) -> Solution:
        highs = _load(program, clock) if program.keys is None else self._resumed(program, clock)
        highs.setOptionValue("presolve", "choose" if program.keys is None else "off")
        if careful:
            _configure(highs, _CAREFUL)
        highs.cbSimplexInterrupt.clear()
        if program.rows.matrix.nnz > 200_000:
            highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(clock.expired))
        highs.run()
        if highs.getModelStatus() not in _OUTCOMES:  # an old basis can be singular here
            highs = _load(program, clock)
            highs.run()
        if program.keys is not None:
            self._last = highs, program
        outcome = self._outcome(highs)
        if outcome is not Outcome.OPTIMAL:
            return Solution(outcome)
        point = highs.getSolution()
        return Solution(outcome, np.array(point.col_value), -highs.getObjectiveValue(), -np.array(point.row_dual))

    def _resumed(self, program: Program, clock: Clock) -> highspy.Highs:
        """The last model if only its bounds have changed; else a new one, with the last basis."""
        if self._last is None:
            return _load(program, clock)
        highs, last = self._last
        if program.rows is last.rows and program.objective is last.objective:
            moved = np.flatnonzero((program.lower != last.lower) | (program.upper != last.upper)).astype(np.int32)
            highs.changeColsBounds(len(moved), moved, program.lower[moved], program.upper[moved])
            highs.setOptionValue("time_limit", highs.getRunTime() + clock.remaining)
            return highs
        basis = highs.getBasis()
        _load(program, clock, highs)
        if basis.valid:
            assert last.keys is not None and program.keys is not None
            basis.col_status = _carried(basis.col_status, last.keys[0], program.keys[0], _Basis.kLower)
            basis.row_status = _carried(basis.row_status, last.keys[1], program.keys[1], _Basis.kBasic)
            basis.alien = True  # lets HiGHS mend a basis that has lost a column or a row
            highs.setBasis(basis)
        return highs

    def _integer(self, highs: highspy.Highs, clock: Clock, request: Request) -> Solution:
        options: dict[str, Any] = {"mip_rel_gap": 0.0, "mip_abs_gap": request.gap} | (_LEAN if request.lean else {})
        if highs.getNumCol() >= 1000:  # presolve ignores the clock, and takes seconds on large models
            options["presolve"] = "off"
        if request.nodes is not None:
            options["mip_max_nodes"] = request.nodes
        _configure(highs, options | (_CAREFUL if request.careful else {}))
        if request.start is not None:
            highs.setSolution(len(request.start), np.arange(len(request.start), dtype=np.int32), request.start)
        errors: list[BaseException] = []

        def below_cutoff(dual_bound: float) -> bool:
            """HiGHS takes no cutoff for an integer program, so we stop it when its bound gets there."""
            return math.isfinite(dual_bound) and request.gap - dual_bound <= request.cutoff

        def listen(event: Any, improved: bool) -> None:
            try:  # an exception must not unwind through HiGHS
                if improved and request.on_point is not None:
                    request.on_point(np.array(event.data_out.mip_solution))
                if not improved and request.on_bound is not None and math.isfinite(event.data_out.mip_dual_bound):
                    request.on_bound(max(-event.data_out.mip_dual_bound, request.cutoff) + request.gap)
            except BaseException as error:
                errors.append(error)
            if not improved:
                event.interrupt(bool(errors) or clock.expired or below_cutoff(event.data_out.mip_dual_bound))

        highs.cbMipInterrupt.subscribe(lambda event: listen(event, improved=False))
        highs.cbMipImprovingSolution.subscribe(lambda event: listen(event, improved=True))
        highs.run()
        if errors:
            raise errors[0]
        outcome, info = self._outcome(highs), highs.getInfo()
        if below_cutoff(info.mip_dual_bound):
            return Solution(Outcome.INFEASIBLE)
        found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        values = np.array(highs.getSolution().col_value) if found else None
        bound = -info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else math.inf
        # Nodes within the gap of the best point, or of the cutoff, are dropped without showing in HiGHS's bound.
        floor = max(request.cutoff, -info.objective_function_value if found else -math.inf) + request.gap
        return Solution(outcome, values, max(bound, floor))

    def _outcome(self, highs: highspy.Highs) -> Outcome:
        status = highs.getModelStatus()
        if status not in _OUTCOMES:
            raise self.fault(f"ended with the status {highs.modelStatusToString(status)!r}")
        return _OUTCOMES[status]


def _configure(highs: highspy.Highs, options: dict[str, Any]) -> None:
    for option, value in options.items():
        highs.setOptionValue(option, value)


def _carried(statuses: list[Any], old: Indices, new: Indices, otherwise: Any) -> list[Any]:
    by_key = dict(zip(old.tolist(), statuses, strict=True))
    return [by_key.get(key, otherwise) for key in new.tolist()]


def _load(program: Program, clock: Clock, into: highspy.Highs | None = None) -> highspy.Highs:
    highs, matrix = into or highspy.Highs(), program.rows.matrix
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("time_limit", highs.getRunTime() + clock.remaining)
    highs.passModel(
        matrix.shape[1],
        matrix.shape[0],
        matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        -program.objective,
        program.lower,
        program.upper,
        program.rows.lower,
        program.rows.upper,
        matrix.indptr.astype(np.int32),
        matrix.indices.astype(np.int32),
        matrix.data,
        program.integer.astype(np.int32),
    )
    return highs
