"""The shortest step that mends a few linear rows: Lawson and Hanson's least distance problem."""

import numpy as np

from emsp_core.common.arrays import Floats


def least_step(rows: Floats, lacking: Floats) -> Floats | None:
    """The shortest step with `rows @ step ≥ lacking`, up to rounding. None if none was found, which proves nothing."""
    from scipy.optimize import nnls  # slow to import, and few problems tie variables together

    sizes = np.linalg.norm(rows, axis=1)
    used = (sizes > 0) & (lacking > -np.inf)
    rows, lacking = rows[used] / sizes[used, None], lacking[used] / sizes[used]
    if (worst := lacking.max(initial=0)) == 0:
        return None
    table = np.vstack([rows.T, lacking / worst])
    table /= np.linalg.norm(table, axis=0)
    target = np.append(np.zeros(rows.shape[1]), 1)
    try:
        residual = table @ nnls(table, target, maxiter=30 * len(rows))[0] - target
    except (RuntimeError, np.linalg.LinAlgError):
        return None
    return -worst * residual[:-1] / residual[-1] if residual[-1] < -1e-14 else None
