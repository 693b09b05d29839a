"""The set A of tangent planes, and the cutting-plane program (ILP_A) that they make.

With λ = `space.shift`, P = Q − λI and g(x) = ½⟨Px,x⟩, the spread of a selection is f(x) = g(x) + ½λΣx. Its tangent at
y is h(x,y) = ⟨Py,x⟩ − g(y) + ½λΣx, which falls short of f(x) by g(x − y). That is at most 0 when Σx = Σy. For other
counts, each plane is lifted by the most that it can fall short at a best selection. Under the paper's conditions
that lift is 0; docs/algorithms.md has the proofs.

Existing sites act as further sites that every selection holds, with no distance between them.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from emsp_core.algorithms.published.model import Answer, Model
from emsp_core.common.arrays import Floats
from emsp_core.solvers.program import Program, Rows

Counts = tuple[int, int]


@dataclass(frozen=True)
class Plane:
    """h(x,y) = slope @ x − g, in the solver's unit."""

    slope: Floats
    g: float
    f: float
    count: float
    lift_above: float = 0.0
    """The most that it falls short at a best selection of more than `count` sites."""
    existing: int = 0
    to_existing: float = 0.0
    """The part of f that is due to the existing sites."""

    def lift_below(self, best: float, counts: Counts) -> float:
        """The most that it falls short at a selection of t·count ≤ count sites that is worth at least `best`."""
        if self.f <= best:
            return 0.0
        size = self.count + self.existing
        worst = size * math.sqrt(best / self.f) - self.existing
        shares = np.minimum((np.clip([math.floor(worst), math.ceil(worst)], *counts) + self.existing) / size, 1)
        return max(0.0, float(((1 - shares) * (self.f - best / shares)).max()))


class Tangents:
    def __init__(self, model: Model) -> None:
        self.model, self.search = model, model.search
        self.planes: dict[bytes, Plane] = {}
        self._existing = len(self.search.problem.existing_sites or ())

    def at(self, y: Floats, lift_above: float = 0.0) -> Plane:
        """The tangent at y."""
        model, space, support = self.model, self.search.space, np.flatnonzero(y)
        gradient = np.zeros(model.n)
        gradient[model.allowed] = space.product(model.allowed, support, y[support])
        shift = space.shift(model.search.clock) / model.unit
        gradient = gradient / model.unit - shift * y
        g, count, to_existing = float(gradient @ y) / 2, float(y.sum()), float(model.to_existing @ y)
        slope, f = gradient + shift / 2 + model.to_existing, g + shift * count / 2 + to_existing
        return Plane(slope, g, f, count, lift_above, self._existing, to_existing)

    def at_answer(self, answer: Answer, counts: Counts) -> Plane:
        """The tangent at the point y of (ILP_A) or its relaxation, which may be short of optimal by some δ.

        The plane w that is lowest at a best selection x has ⟨Pw, x − y⟩ ≤ δ if Σx > Σy. So the tangent falls short by
        at most αδ − α²g(w), where α = Σ(x − y)/Σw. With δ = 0, this is the paper's Proposition on master solutions.
        """
        assert answer.x is not None
        y, count = answer.x, float(answer.x.sum())
        least, most = math.floor(count + 1e-9) + 1 - count, counts[1] - count
        if least > most + 1e-9:
            return self.at(y)
        delta, lift = max(0.0, answer.bound / self.model.unit - self.height(y, counts)), 0.0
        for w in self.planes.values():
            g, size = w.g + w.to_existing, w.count + w.existing
            alpha = np.clip(delta / (2 * g) if g > 0 else math.inf, least / size, most / size)
            lift = max(lift, float(alpha * delta - alpha**2 * g))
        return self.at(y, lift)

    def add(self, y: Floats, plane: Plane) -> bool:
        """Adds the plane at a selection. Returns whether it is new."""
        if (key := np.flatnonzero(y).tobytes()) in self.planes:
            return False
        self.planes[key] = plane
        self.search.integer_cuts += 1
        return True

    def add_fractional(self, plane: Plane) -> None:
        self.planes[f"LP {len(self.planes)}".encode()] = plane
        self.search.lp_cuts += 1

    def offset(self, plane: Plane, counts: Counts) -> float:
        """The constant of the lifted plane. It falls as the best selection improves."""
        return max(plane.lift_above, plane.lift_below(self.search.lower / self.model.unit, counts)) - plane.g

    def height(self, x: Floats, counts: Counts) -> float:
        """The largest θ that the planes allow at x."""
        return min(float(plane.slope @ x) + self.offset(plane, counts) for plane in self.planes.values())

    def rows(self, planes: list[Plane], counts: Counts) -> Rows:
        """θ ≤ each lifted plane."""
        matrix = np.zeros((len(planes), len(self.model.rules.objective) + 1))
        matrix[:, : self.model.n], matrix[:, -1] = [-plane.slope for plane in planes], 1
        return Rows.of(matrix, upper=[self.offset(plane, counts) for plane in planes])

    def program(self, counts: Counts) -> Program:
        """(ILP_A) for the selections of these counts. θ is the last column."""
        program = self.model.rules.with_columns([1.0], -math.inf, math.inf)
        counting = Rows.of(np.ones(self.model.n), *counts)
        return program.with_rows(counting, self.rows(list(self.planes.values()), counts))

    def relaxation(self, counts: Counts) -> Program:
        program = self.program(counts).relaxed()
        return replace(program, keys=(np.arange(len(program.objective)), np.arange(len(program.rows))))

    def start(self, counts: Counts) -> Floats | None:
        """The best selection so far, as a point of `program`."""
        point = self.model.best_point
        return None if point is None else np.append(point, self.height(point[: self.model.n], counts))
