"""Noticing a logistic fit that can improve for ever."""

import numpy as np
from scipy import sparse

from ..._arguments import Array
from ...functions.design import Design
from ...functions.losses import LogisticLoss, Loss
from ...functions.protocols import Function
from .method import unwrapped

NO_MINIMISER = (
    "the classes are separable by coefficients that the penalty no longer restrains, so no "
    "minimiser exists along this fit: the objective keeps falling as they grow, and their size "
    "reflects only the tolerance. Use a larger weight, or the LOG or L1 penalty."
)


def separates(f: Loss, g: Function, x: Array, thorough: bool = False) -> bool:
    """Tell whether the entries of x on which the penalty is flat can separate the classes.

    The quick test looks along x itself. The thorough one solves a linear program, which also
    finds a direction that sets some samples apart and leaves the rest where they are.
    """
    penalty, intercept = unwrapped(g)
    if not isinstance(f, LogisticLoss) or penalty.derivatives(np.abs(x).max(keepdims=True))[0] > 0:
        return False
    flat, counted = penalty.derivatives(np.abs(x))[0] == 0, f.weights > 0
    flat[-1] |= intercept
    if (f.b * f.design.dot(x * flat))[counted].min() > 0:
        return True
    if not thorough:
        return False
    scores = f.design.dot(x)
    if (f.b * scores)[counted].max() < 5:  # no sample drifts away
        return False
    if flat.sum() <= 1000 and _is_held(f.design.take(flat.nonzero()[0]), f.slopes_at(scores)):
        return False
    from scipy.optimize import linprog

    columns = [sparse.csc_array(f.A[:, flat[: f.A.shape[1]]])]
    if f.design.centre is not None:
        columns.append(np.ones((len(f.b), 1)))
    margins = sparse.hstack(columns).multiply(f.b[:, None]).tocsr()[counted]
    margins = margins.multiply(1 / abs(margins).max(axis=0).toarray().clip(1e-300))
    total = np.asarray(margins.sum(axis=0)).ravel()
    best = linprog(-total, A_ub=-margins, b_ub=np.zeros(margins.shape[0]), bounds=(-1, 1))
    return bool(best.success and -best.fun > 1e-6)


def _is_held(design: Design, slopes: Array) -> bool:
    """Rule out a separating direction d cheaply, from the gradient r and the weights u = |slopes|.

    Its margins mᵢ would lie in [0, ‖D‖] for ‖d‖ = 1, so that Σ uᵢmᵢ² ≤ ‖D‖ Σ uᵢmᵢ ≤ ‖D‖‖r‖.
    """
    spectrum = np.linalg.eigvalsh(design.gram(np.abs(slopes)))
    bound = np.sqrt(design.gram(np.ones(len(slopes))).trace()) * np.linalg.norm(design.tdot(slopes))
    return bool(spectrum[0] > 2 * bound + 1e-10 * spectrum[-1])
