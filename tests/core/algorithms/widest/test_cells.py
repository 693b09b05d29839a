import numpy as np
import pytest

from emsp_core.algorithms.widest import cells as module
from emsp_core.sites.spaces import Euclidean, GreatCircle, Matrix

SHAPES = ("plane", "far", "grid", "repeated", "line", "axis", "region", "globe", "antipodes", "cube", "space", "matrix")


def random_space(rng, shape, n):
    points = rng.random((n, 2))
    if shape == "matrix":
        upper = np.triu(rng.choice([0, 1, 2, 99999], (n, n)) * rng.random((n, n)), 1)
        return Matrix(upper + upper.T)
    if shape in ("region", "globe", "antipodes"):
        opposite = points * 1e-5 + rng.choice([0, 1], (n, 1)) * [180, 0]
        return GreatCircle(
            {"region": points * 40 + [160, 20], "globe": (points - 0.5) * [360, 180]}.get(shape, opposite)
        )
    return Euclidean(
        {
            "plane": points,
            "far": points * 1e-3 + 6e6,
            "grid": (points * 12).round() * 0.1,
            "repeated": points[rng.integers(0, 7, n)],
            "line": np.outer(points[:, 0], [1, 0.3]),
            "axis": points[:, :1],
            "cube": rng.random((n, 3)) * 1e9,
            "space": rng.random((n, 6)),
        }[shape]
    )


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("most_measured", [0, 1e9])
def test_cells_are_called_close_only_if_all_their_sites_are(shape, most_measured, monkeypatch):
    monkeypatch.setattr(module, "MOST_MEASURED", most_measured)
    rng = np.random.default_rng(SHAPES.index(shape))
    space = random_space(rng, shape, 120)
    cells, cell = module.make_cells(space, np.arange(10, 120)), 0
    while cell < len(cells):
        if cells.size[cell] > 0:
            assert all(len(cells.members(half)) for half in cells.split(cell))
        cell += 1
    every, points = range(len(cells)), cells.size[: len(cells)] == 0
    for cell in [*range(7), *rng.choice(len(cells), 12)]:
        farthest = space.between(cells.members(cell), np.arange(120)).max(axis=0)
        longest = np.array([farthest[cells.members(other)].max() for other in every])
        assert cells.size[cell] >= longest[cell]
        assert cells.middle[cell] in cells.members(cell)
        shares = [not set(cells.members(cell)).isdisjoint(cells.members(other)) for other in every]
        assert (cells.apart_from(cell) != shares).all()
        for width in rng.choice(longest, 6):  # the hardest widths are the distances themselves
            assert (longest[cells.close_to(cell, np.nextafter(width, -1))] < width).all()
            assert not points[cell] or (cells.close_to(cell, width) == (longest <= width))[points].all()
