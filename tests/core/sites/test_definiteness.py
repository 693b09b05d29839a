from unittest import mock

import numpy as np
import pytest

from emsp_core import Problem
from emsp_core.common.clock import Clock, Stopped
from emsp_core.sites import definiteness
from tests.enumeration import LAYOUTS, distances, random_sites


def in_blocks():
    return mock.patch.multiple(definiteness, EXACT_UP_TO=8, BLOCK=7)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_shift_is_enough_and_not_much_more(layout):
    basis = np.linalg.qr(np.eye(30)[:, 1:] - np.eye(30)[:, :1])[0]  # of the vectors that add up to 0
    for seed in range(5):
        matrix = distances(Problem(random_sites(np.random.default_rng(seed), 30, layout)))
        needed, rounding = np.linalg.eigvalsh(basis.T @ matrix @ basis)[-1], 1e-10 * matrix.max()
        assert needed <= definiteness.least_shift(matrix, Clock()) <= needed + rounding
        with in_blocks():
            assert needed <= definiteness.least_shift(matrix, Clock()) <= 8 * max(needed, 0) + rounding


def test_the_check_of_a_large_matrix_can_be_stopped():
    with in_blocks(), pytest.raises(Stopped):
        definiteness.least_shift(1 - np.eye(30), Clock(stop=lambda: True))
