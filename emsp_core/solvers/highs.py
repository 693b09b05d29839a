"""HiGHS, in this process, through highspy."""

import math
from typing import Any

import highspy
import numpy as np

from emsp_core.clock import Clock
from emsp_core.solvers.base import Request, Solver
from emsp_core.solvers.program import Outcome, Program, Solution

_Status, _Basis = highspy.HighsModelStatus, highspy.HighsBasisStatus
_OUTCOMES = {
    _Status.kOptimal: Outcome.OPTIMAL,
    _Status.kInfeasible: Outcome.INFEASIBLE,
    _Status.kUnboundedOrInfeasible: Outcome.INFEASIBLE,  # our objectives are bounded
    _Status.kObjectiveBound: Outcome.INFEASIBLE,
    _Status.kTimeLimit: Outcome.STOPPED,
    _Status.kInterrupt: Outcome.STOPPED,
    _Status.kSolutionLimit: Outcome.STOPPED,
}
_LEAN: dict[str, Any] = {"presolve": "off", "mip_pscost_minreliable": 0, "mip_allow_restart": False}
_LEAN |= {"mip_detect_symmetry": False, "mip_allow_cut_separation_at_nodes": False}
_LEAN |= {f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "feasibility_jump", "root_reduced_cost")}


class Highs(Solver):
    """Minimises the negated objective, so that HiGHS's cutoff and bounds have one meaning."""

    name = "highs"
    resumes = True

    def __init__(self) -> None:
        self._columns: dict[int, Any] = {}
        self._rows: dict[int, Any] = {}

    def _run(self, program: Program, clock: Clock, request: Request) -> Solution:
        highs = _load(program, clock)
        return self._integer(highs, clock, request) if program.integer.any() else self._linear(highs, program, clock)

    def _linear(self, highs: highspy.Highs, program: Program, clock: Clock) -> Solution:
        if program.keys is not None:
            highs.setOptionValue("presolve", "off")
            self._resume(highs, program)
        if program.rows.matrix.nnz > 200_000:
            highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(clock.expired))
        highs.run()
        if highs.getModelStatus() not in _OUTCOMES:  # an old basis can be singular here
            highs = _load(program, clock)
            highs.run()
        outcome = self._outcome(highs)
        if outcome is not Outcome.OPTIMAL:
            return Solution(outcome)
        if program.keys is not None:
            basis = highs.getBasis()
            self._columns = dict(zip(program.keys[0].tolist(), basis.col_status, strict=True))
            self._rows = dict(zip(program.keys[1].tolist(), basis.row_status, strict=True))
        point = highs.getSolution()
        return Solution(outcome, np.array(point.col_value), -highs.getObjectiveValue(), -np.array(point.row_dual))

    def _resume(self, highs: highspy.Highs, program: Program) -> None:
        assert program.keys is not None
        if self._columns:
            basis, lower, basic = highspy.HighsBasis(), _Basis.kLower, _Basis.kBasic
            basis.col_status = [self._columns.get(key, lower) for key in program.keys[0].tolist()]
            basis.row_status = [self._rows.get(key, basic) for key in program.keys[1].tolist()]
            basis.alien = True  # lets HiGHS mend a basis that has lost a column or a row
            highs.setBasis(basis)

    def _integer(self, highs: highspy.Highs, clock: Clock, request: Request) -> Solution:
        options: dict[str, Any] = {"mip_rel_gap": 0.0, "mip_abs_gap": request.gap} | (_LEAN if request.lean else {})
        if highs.getNumCol() >= 1000:  # presolve ignores the clock, and takes seconds on large models
            options["presolve"] = "off"
        if request.nodes is not None:
            options["mip_max_nodes"] = request.nodes
        if request.cutoff > -math.inf:
            options["objective_bound"] = -request.cutoff
        for option, value in options.items():
            highs.setOptionValue(option, value)
        if request.start is not None:
            highs.setSolution(len(request.start), np.arange(len(request.start), dtype=np.int32), request.start)
        errors: list[BaseException] = []

        def listen(event: Any, improved: bool) -> None:
            try:  # an exception must not unwind through HiGHS
                if improved and request.on_point is not None:
                    request.on_point(np.array(event.data_out.mip_solution))
                if not improved and request.on_bound is not None and math.isfinite(event.data_out.mip_dual_bound):
                    request.on_bound(max(-event.data_out.mip_dual_bound, request.cutoff) + request.gap)
            except BaseException as error:
                errors.append(error)
            if not improved:
                event.interrupt(bool(errors) or clock.expired)

        highs.cbMipInterrupt.subscribe(lambda event: listen(event, improved=False))
        highs.cbMipImprovingSolution.subscribe(lambda event: listen(event, improved=True))
        highs.run()
        if errors:
            raise errors[0]
        outcome, info = self._outcome(highs), highs.getInfo()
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


def _load(program: Program, clock: Clock) -> highspy.Highs:
    highs, matrix = highspy.Highs(), program.rows.matrix
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("time_limit", clock.remaining)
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
