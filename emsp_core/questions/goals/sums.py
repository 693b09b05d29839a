"""Goals that are sums: the count, the score, the covered weight and the cost. Each is one integer program."""

import math
from dataclasses import replace

import numpy as np

from emsp_core.common.arrays import Floats
from emsp_core.questions.goals import bisection
from emsp_core.rules import full_program
from emsp_core.search import Push
from emsp_core.solvers.solver import Request

_NOISE = 1e-7  # of the objective's largest term: what a solver's bound may be wrong by


def prove(push: Push) -> None:
    program = full_program(push.problem, push.clock)
    scale = float(np.abs(program.objective).max()) or 1.0

    def hear(values: Floats) -> None:
        push.offer_point(values)

    def tighten(bound: float) -> None:
        if bound < math.inf:
            push.tighten(push.aim.offset + push.sign * (bound + _NOISE) * scale)

    request = Request(on_point=hear, on_bound=tighten)
    solution = push.solver.solve(replace(program, objective=program.objective / scale), push.clock, request)
    if solution.values is not None:
        hear(solution.values)
    tighten(solution.bound)
    push.clock.check()
    bisection.prove(push)  # for what the solver's tolerances leave open
