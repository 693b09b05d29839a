"""SCIP, in this process, through PySCIPOpt. It alone takes lazy rows and a quadratic objective."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING, SCIP_RESULT, SCIP_STAGE
from pyscipopt.scip import Term

from emsp_core.common.arrays import Floats
from emsp_core.common.clock import Clock, Stopped
from emsp_core.solvers.program import Outcome, Program, Rows, Solution
from emsp_core.solvers.solver import Request, Solver

_OUTCOMES = (
    dict.fromkeys(("optimal", "gaplimit"), Outcome.OPTIMAL)
    | dict.fromkeys(("infeasible", "inforunbd"), Outcome.INFEASIBLE)  # our objectives are bounded
    | dict.fromkeys(("timelimit", "userinterrupt", "nodelimit", "totalnodelimit"), Outcome.STOPPED)
)
_LP_STRIDE = 500  # simplex steps between looks at the clock
_EVENTS = (
    SCIP_EVENTTYPE.PRESOLVEROUND
    | SCIP_EVENTTYPE.LPEVENT
    | SCIP_EVENTTYPE.NODESOLVED
    | SCIP_EVENTTYPE.BESTSOLFOUND
    | SCIP_EVENTTYPE.ROWADDEDSEPA
)


class Scip(Solver):
    name = "scip"
    takes_lazy_rows = True
    takes_quadratic = True

    def _run(self, program: Program, clock: Clock, request: Request) -> Solution:
        if (program.lower > program.upper).any():
            return Solution(Outcome.INFEASIBLE)
        if not program.integer.any() and program.quadratic is None:
            return self._linear(program, clock)
        try:
            model = _Model(program, clock, request)
        except Stopped:
            return Solution(Outcome.STOPPED)
        try:
            return model.solve(self)
        finally:
            model.scip.free()  # the handlers and SCIP refer to each other, so nothing else would free it soon

    def _linear(self, program: Program, clock: Clock) -> Solution:
        """Through SCIP's bare LP interface, as its presolving and its bound handling lose the duals."""
        lp, rows = pyscipopt.LP(sense="minimize"), program.rows

        def finite(limits: Floats) -> list[float]:
            return list(np.clip(limits, -lp.infinity(), lp.infinity()))

        columns = len(program.objective)
        lp.addCols([[]] * columns, (-program.objective).tolist(), finite(program.lower), finite(program.upper))
        if len(rows):
            lp.addRows([_entries(rows, row) for row in range(len(rows))], finite(rows.lower), finite(rows.upper))
        for parameter in (pyscipopt.SCIP_LPPARAM.FEASTOL, pyscipopt.SCIP_LPPARAM.DUALFEASTOL):
            lp.setRealParam(parameter, 1e-8)
        lp.setIntParam(pyscipopt.SCIP_LPPARAM.LPITLIM, _LP_STRIDE)
        while not clock.expired:
            lp.solve()
            if lp.isOptimal():
                values = np.array(lp.getPrimal())
                return Solution(Outcome.OPTIMAL, values, program.value(values), -np.array(lp.getDual()))
            if lp.getDualRay() is not None:
                return Solution(Outcome.INFEASIBLE)
            if lp.getNIterations() < _LP_STRIDE:
                raise self.fault("could not solve a linear program")
        return Solution(Outcome.STOPPED)


def _entries(rows: Rows, row: int) -> list[tuple[int, float]]:
    part = slice(*rows.matrix.indptr[row : row + 2])
    pairs = zip(rows.matrix.indices[part].tolist(), rows.matrix.data[part].tolist(), strict=True)
    return [(column, value) for column, value in pairs if value]


class _Model:
    """One integer program inside SCIP."""

    def __init__(self, program: Program, clock: Clock, request: Request) -> None:
        self.program, self.clock, self.request = program, clock, request
        self.errors: list[BaseException] = []
        self.scip = scip = pyscipopt.Model()
        scip.hideOutput()
        limits = zip(program.lower, program.upper, program.integer, program.objective, strict=True)
        self.columns = [
            scip.addVar(vtype="I" if integer else "C", lb=_finite(lower), ub=_finite(upper), obj=worth)
            for lower, upper, integer, worth in limits
        ]
        self._terms = [Term(column) for column in self.columns]
        scip.setMaximize()
        self.add(program.rows, clock.check)
        self._spread = None if program.quadratic is None else self._add_quadratic(program.quadratic)

    def add(self, rows: Rows, check: Callable[[], None] = lambda: None) -> None:
        for row, (lower, upper) in enumerate(zip(rows.lower, rows.upper, strict=True)):
            check()
            if math.isfinite(lower) or math.isfinite(upper):
                terms = pyscipopt.Expr({self._terms[column]: value for column, value in _entries(rows, row)})
                self.scip.addCons(pyscipopt.ExprCons(terms, _finite(lower), _finite(upper)))

    def _add_quadratic(self, matrix: Floats) -> Any:
        """SCIP's objective is linear, so the quadratic part becomes a limit on one more column."""
        spread = self.scip.addVar(lb=None, obj=1.0)
        terms = {Term(spread): -1.0}
        for i, row in enumerate(np.triu(matrix) - np.diag(np.diag(matrix)) / 2):
            self.clock.check()
            terms |= {Term(self.columns[i], self.columns[j]): row[j] for j in np.flatnonzero(row)}
        self.scip.addCons(pyscipopt.Expr(terms) >= 0)
        return spread

    def solve(self, solver: Solver) -> Solution:
        scip = self.scip
        self._configure()
        scip.optimizeNogil()
        if self.errors:
            raise self.errors[0]
        if (status := scip.getStatus()) not in _OUTCOMES:
            raise solver.fault(f"ended with the status {status!r}")
        values = self.values(scip.getBestSol()) if scip.getNSols() else None
        return Solution(_OUTCOMES[status], values, self.bound())

    def _configure(self) -> None:
        scip, request = self.scip, self.request
        if request.lean:
            scip.setHeuristics(SCIP_PARAMSETTING.OFF)
            scip.setSeparating(SCIP_PARAMSETTING.FAST)
            scip.setParam("presolving/maxrestarts", 0)
        scip.setParams({"limits/absgap": request.gap, "misc/catchctrlc": False, "numerics/feastol": 1e-7})
        if request.careful:
            scip.setPresolve(SCIP_PARAMSETTING.OFF)
            scip.setParam("numerics/feastol", 1e-8)
        scip.setParam("limits/time", min(self.clock.remaining, 1e20))
        scip.setParam("limits/totalnodes", -1 if request.nodes is None else request.nodes)
        if request.cutoff > -math.inf:
            scip.setObjlimit(request.cutoff)
        if request.lazy is not None:
            # Symmetry and components are judged on the rows that SCIP can see, which are not all.
            scip.setParams({"misc/usesymmetry": 0, "constraints/components/maxprerounds": 0})
            scip.setParams({"constraints/components/propfreq": -1, "presolving/maxrestarts": 0})
            handler = _LazyRows(self)
            scip.includeConshdlr(handler, "lazy", "rows on demand", enfopriority=-4_000_000, chckpriority=-4_000_000)
            scip.addPyCons(scip.createCons(handler, "lazy"))
        if request.start is not None:
            start = scip.createSol()
            for column, value in zip(self.columns, request.start, strict=True):
                scip.setSolVal(start, column, value)
            if self._spread is not None:
                linear = float(self.program.objective @ request.start)
                scip.setSolVal(start, self._spread, self.program.value(request.start) - linear)
            scip.addSol(start)
        scip.includeEventhdlr(_Listener(self), "listener", "reports progress and heeds the clock")

    def values(self, point: Any) -> Floats:
        return np.array([self.scip.getSolVal(point, column) for column in self.columns])

    def bound(self) -> float:
        bound = self.scip.getDualbound()
        return math.inf if self.scip.isInfinity(abs(bound)) else max(bound, self.request.cutoff)

    def guarded(self, action: Callable[[], Any], otherwise: Any = None) -> Any:
        """An exception must not unwind through SCIP, so it stops the solve and is raised afterwards."""
        try:
            return otherwise if self.errors else action()
        except BaseException as error:
            self.errors.append(error)
            return otherwise
        finally:
            if self.errors and self.scip.getStage() != SCIP_STAGE.INITSOLVE:
                self.scip.interruptSolve()


class _Listener(pyscipopt.Eventhdlr):
    def __init__(self, owner: _Model) -> None:
        self.owner = owner

    def eventinit(self) -> None:
        self.model.catchEvent(_EVENTS, self)

    def eventexec(self, event: Any) -> None:
        self.owner.guarded(lambda: self._hear(event.getType()))

    def _hear(self, kind: int) -> None:
        owner, request = self.owner, self.owner.request
        if kind == SCIP_EVENTTYPE.BESTSOLFOUND and request.on_point is not None:
            request.on_point(owner.values(self.model.getBestSol()))
        if kind & SCIP_EVENTTYPE.NODESOLVED and request.on_bound is not None and owner.bound() < math.inf:
            request.on_bound(owner.bound())
        if owner.clock.expired and self.model.getStage() != SCIP_STAGE.INITSOLVE:
            self.model.interruptSolve()


class _LazyRows(pyscipopt.Conshdlr):
    """Runs after every other handler, so it sees only integer points that keep the known rows."""

    def __init__(self, owner: _Model) -> None:
        self.owner = owner

    def conscheck(self, _: Any, point: Any, *flags: Any) -> dict[str, Any]:
        return {"result": self.owner.guarded(lambda: self._check(point), SCIP_RESULT.INFEASIBLE)}

    def consenfolp(self, *_: Any) -> dict[str, Any]:
        return {"result": self.owner.guarded(self._enforce, SCIP_RESULT.CUTOFF)}

    def consenfops(self, *_: Any) -> dict[str, Any]:
        return self.consenfolp()

    def conslock(self, _: Any, kind: Any, up: int, down: int) -> None:
        """A row yet to come may hold any column in either direction, which presolving must know."""
        for column in self.owner.columns:
            self.model.addVarLocksType(self.model.getTransformedVar(column), kind, up + down, up + down)

    def _check(self, point: Any) -> Any:
        """Rows cannot be added during a check, so a point from a heuristic is only turned down."""
        values = self.owner.values(point)
        accepted = self.owner.program.violation(values) <= 1e-5 and self._ask(values) is None
        return SCIP_RESULT.FEASIBLE if accepted else SCIP_RESULT.INFEASIBLE

    def _enforce(self) -> Any:
        if (rows := self._ask(self.owner.values(None))) is None:
            return SCIP_RESULT.FEASIBLE
        self.owner.add(rows)
        return SCIP_RESULT.CONSADDED

    def _ask(self, values: Floats) -> Rows | None:
        assert self.owner.request.lazy is not None
        return self.owner.request.lazy(values)


def _finite(limit: float) -> float | None:
    return float(limit) if math.isfinite(limit) else None
