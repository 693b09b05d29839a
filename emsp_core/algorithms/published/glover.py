"""Glover's linearisation: wᵢ is the distance from site i to the chosen sites after it, or 0 if i is not chosen."""

import math

import numpy as np
from scipy import sparse

from emsp_core.algorithms.published.model import Model
from emsp_core.search import Search
from emsp_core.solvers.program import Rows


def run(search: Search) -> None:
    model = Model(search)
    if model.largest_selection(within=model.most) is None or model.finished:  # any selection, to scale the gap by
        return
    n, later = model.n, sparse.csr_array(np.triu(model.matrix()))
    others, w = sparse.csr_array((n, len(model.rules.objective) - n)), sparse.eye_array(n)
    only_if_chosen = Rows.of(sparse.hstack([-sparse.diags_array(later.sum(axis=1)), others, w]), upper=0)
    to_later_sites = Rows.of(sparse.hstack([-later, others, w]), upper=0)

    model.solve_exactly(
        lambda: model.linear_part().with_columns(np.ones(n), 0, math.inf).with_rows(only_if_chosen, to_later_sites),
        lambda point: np.append(point, point[:n] * (later @ point[:n])),
    )
