"""The quick ways to tell which targets are within a radius agree with measuring every pair."""

from unittest import mock

import numpy as np
import pytest

from emsp_core import Problem
from emsp_core.common.clock import Clock
from emsp_core.sites import bridges
from tests.enumeration import LAYOUTS, random_sites


@pytest.mark.parametrize("layout", LAYOUTS)
def test_runs_and_groups_find_exactly_the_pairs_within_the_radius(layout):
    rng = np.random.default_rng(0)
    problem = Problem(random_sites(rng, 150, layout))
    bridge, origins = problem.bridge(problem.sites, problem.sites), rng.permutation(150)[:90]
    targets = bridge.along_a_curve(np.arange(20, 150))
    assert sorted(targets) == list(range(20, 150))
    between = bridge.between(origins, targets)
    for radius in (0.0, *np.quantile(between, [0.05, 0.4, 0.9, 1], method="nearest")):
        with mock.patch.multiple(bridges, _FEW_PAIRS=0, _GROUP=3):
            table = bridge.within(origins, targets, radius, Clock())
            runs = bridge.runs_within(origins, targets, radius, Clock())
        assert ((between <= radius) == table.toarray().T).all()
        times = np.zeros(between.shape, int)
        for origin, start, stop in zip(*runs, strict=True):
            times[origin, start:stop] += 1
        assert (times == (between <= radius)).all()
