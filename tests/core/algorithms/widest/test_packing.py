from dataclasses import replace

import numpy as np
import pytest

from emsp_core.algorithms.widest import ground, packing
from emsp_core.common.clock import Clock
from tests.core.questions.support import on_a_line
from tests.enumeration import distances, feasible_selections, random_problem


@pytest.mark.parametrize("seed", range(80))
@pytest.mark.parametrize("way", ["cells", "program", "net"])
def test_packing_agrees_with_enumeration_on_whether_the_count_fits(seed, way, monkeypatch):
    if way != "cells":
        monkeypatch.setattr(ground, "MOST_COUNT", 0)
    if by_net := way == "net":
        monkeypatch.setattr(packing, "MOST_SITES", 0)
        monkeypatch.setattr(packing, "NET", 6)
    problem = random_problem(seed, rules=["pins"][: seed % 2] + ["existing"] * (seed % 5 == 0), count="fixed", n=11)
    separation = np.quantile(distances(problem), np.random.default_rng(seed).uniform(0.1, 0.9), method="nearest")
    problem = replace(problem, separation=separation)
    if seed % 4 < 2:
        problem = replace(problem, separation=separation / 2, separation_rule="neighbourhood")
    answer, selections = packing.pack(problem, None, Clock()), feasible_selections(problem)
    assert not (answer.impossible and selections)
    promised = feasible_selections(replace(problem, separation_rule="pairwise")) if by_net else selections
    assert answer.sites is None or tuple(sorted(answer.sites)) in promised
    assert by_net or answer.impossible or answer.sites is not None


def test_a_net_of_some_sites_does_not_stand_in_for_others(monkeypatch):
    monkeypatch.setattr(ground, "MOST_COUNT", 0)
    monkeypatch.setattr(packing, "MOST_SITES", 0)
    problem = on_a_line(0, 10, 20, 30, 31, count=3, separation=30, existing=["1"])
    assert packing.pack(problem, None, Clock()).impossible
    assert not packing.pack(problem.vary(separation=10), None, Clock()).impossible
