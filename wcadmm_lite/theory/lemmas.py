"""Each lemma, written once. The same object is checked on runs, proved, and typeset.

Its certificate lists nonnegative multipliers, each with a fact about f or g or with a square.
Together they add up to the claim's larger side minus its smaller.
"""

import sympy as sp

from ..solvers.admm import ADMM, LADMM, LADMM_G, METHODS, merit_bound
from ..solvers.method import Constants
from . import symbols as q
from .lemma import Cases, Lemma
from .proofs.checker import Certificate, Fact, Square, square
from .proofs.names import f_at_x_next, x, x_next, z, z_next, z_prev
from .symbols import SYMBOLIC, L, M, dL, dx2, dz2, dz2_prev, rho, sigma

_ONE, _HALF = sp.S.One, sp.S.Half
_ADMM, _LADMM, _LADMM_G = (ADMM.name,), (LADMM.name,), (LADMM_G.name,)
_EXACT_X, _EXACT_Z = _ADMM + _LADMM, _ADMM + _LADMM_G  # the methods in which that step is a prox
_X_GAIN = (sigma - rho) / 2 * dx2
_SHARP_GAIN = sp.Max((L - rho) * (2 * L + rho) / (2 * rho), -rho / 2) * dz2
_W, _GAP = z_next.slope - z.slope, x_next.place - z_next.place

# What each update gains or costs, and how far the Lagrangian lies above the objective.
_PROX_OF_G: Certificate = [(_ONE, Fact("weak convexity", x_next, x))]
_GRADIENT_OF_G: Certificate = [(_ONE, Fact("upper curvature", x, x_next))]
_PROX_OF_F: Certificate = [(_ONE, Fact("convexity", z_next, z))]
_GRADIENT_OF_F: Certificate = [(_ONE, Fact("descent lemma", z, z_next))]
_MULTIPLIER: Certificate = [(1 / rho, Fact("Lipschitz", z, z_next))]
_LAGGING_MULTIPLIER: Certificate = [(1 / rho, Fact("Lipschitz", z_prev, z))]
_FLOOR: Certificate = [(_ONE, Fact("descent lemma", z_next, f_at_x_next))]


def _sharp(x_step: Certificate) -> Cases:
    gains, weight = [*x_step, (_ONE, Fact("smooth convexity", z_next, z))], 1 / rho - 1 / (2 * L)
    below, above = (weight, Fact("Lipschitz", z, z_next)), (-weight, square(_W))
    return Cases(2 * L, [*gains, below], [*gains, above])


def _lagging_floor(weight: sp.Expr, share: sp.Expr) -> Certificate:
    rest = Square([(_ONE, _W), (-share, _GAP)])
    return [*_FLOOR, (weight, Fact("Lipschitz", z, z_next)), (weight, rest)]


# What the proofs assume. Checking these on a run exposes a wrong gradient or an inexact prox.
CONVEXITY = Lemma("convexity of f", q.above_f >= 0, tuple(METHODS), first_step=0)
WEAK_CONVEXITY = Lemma("weak convexity of g", q.above_g >= -sigma / 2 * dx2, _EXACT_X, first_step=1)
DUAL_IDENTITY = Lemma("dual identity", q.dual2 / rho <= 0, _EXACT_Z, first_step=0)

# ADMM: each update, their sum, and then the sharper results.
X_STEP = Lemma("x-step", q.dLx <= _X_GAIN, _EXACT_X, first_step=0, certificate=_PROX_OF_G)
GLOBAL_X_STEP = Lemma(  # whatever σ is
    "global x-step",
    q.dLx <= 0,
    _EXACT_X,
    first_step=0,
    certificate=[(_ONE, Fact("global prox", x_next, x))],
)
Z_STEP = Lemma("z-step", q.dLz <= -rho / 2 * dz2, _EXACT_Z, first_step=0, certificate=_PROX_OF_F)
V_STEP = Lemma("v-step", q.dLv <= L**2 / rho * dz2, _EXACT_Z, certificate=_MULTIPLIER)
LEMMA_1 = Lemma(
    "Lemma 1",
    dL <= _X_GAIN + (L**2 / rho - rho / 2) * dz2,
    _ADMM,
    ADMM.thresholds["paper"](SYMBOLIC),
    certificate=_PROX_OF_G + _PROX_OF_F + _MULTIPLIER,
)
LOWER_BOUND = Lemma(
    "Lagrangian lower bound",
    q.lagrangian >= q.objective + (rho - L) / 2 * q.gap2,
    _EXACT_Z,
    (L,),
    first_step=0,
    certificate=_FLOOR,
)
SHARP_ADMM = Lemma(
    "sharp decrease",
    dL <= _X_GAIN + _SHARP_GAIN,
    _ADMM,
    ADMM.thresholds["sharp"](SYMBOLIC),
    certificate=_sharp(_PROX_OF_G),
)
MERIT_FACTS: Certificate = [
    (L / rho + _HALF, Fact("smooth convexity", z, z_prev)),
    (L / rho + _HALF, Fact("weak convexity", x_next, x)),
    (L / rho - _HALF, Fact("smooth convexity", z_prev, z)),
    (L / rho - _HALF, Fact("weak convexity", x, x_next)),
]
BEST_ADMM = Lemma(
    "merit decrease",
    q.dmerit <= (sigma * L / rho - rho / 2) * dx2 - rho / 2 * dz2_prev - (L / 2 - rho / 4) * q.dr2,
    _ADMM,
    (merit_bound(SYMBOLIC),),
    rho_at_most=2 * L,
    certificate=MERIT_FACTS,
)
BEST_LOWER_BOUND = Lemma(
    "merit lower bound",
    q.merit >= q.objective + rho / 4 * q.r2,
    _ADMM,
    first_step=0,
    certificate=[(_ONE, Fact("descent lemma", z, f_at_x_next))],
)

# With f linearized.
LINEARIZED_Z_STEP = Lemma(
    "z-step", q.dLz <= (L - rho) / 2 * dz2, _LADMM, first_step=0, certificate=_GRADIENT_OF_F
)
LINEARIZED_V_STEP = Lemma(
    "v-step", q.dLv <= L**2 / rho * dz2_prev, _LADMM, certificate=_LAGGING_MULTIPLIER
)
LEMMA_2 = Lemma(
    "Lemma 2",
    dL <= _X_GAIN + (L - rho) / 2 * dz2 + L**2 / rho * dz2_prev,
    _LADMM,
    certificate=_PROX_OF_G + _GRADIENT_OF_F + _LAGGING_MULTIPLIER,
)
LEMMA_3_DECREASE = Lemma(
    "Lemma 3: decrease",
    q.dkappa <= _X_GAIN + (2 * L**2 + L - rho) / 2 * dz2 + (1 - rho) * L**2 / rho * dz2_prev,
    _LADMM,
    LADMM.thresholds["paper"](SYMBOLIC),
    certificate=LEMMA_2.certificate,
)
LEMMA_3_LOWER_BOUND = Lemma(
    "Lemma 3: lower bound",
    q.kappa >= q.objective + L**2 / 2 * dz2 + (rho - 1 - L) / 2 * q.gap2,
    _LADMM,
    LADMM.thresholds["paper"](SYMBOLIC),
    first_step=0,
    certificate=_lagging_floor(_HALF, _ONE),
)
SHARP_LADMM = Lemma(
    "sharp decrease",
    q.dkappa_sharp <= _X_GAIN + (L + rho) * (2 * L - rho) / (2 * rho) * dz2,
    _LADMM,
    LADMM.thresholds["sharp"](SYMBOLIC),
    certificate=LEMMA_2.certificate,
)
SHARP_LOWER_BOUND = Lemma(
    "sharp lower bound",
    q.kappa_sharp >= q.objective + (rho - 2 * L) / 4 * q.gap2,
    _LADMM,
    LADMM.thresholds["best"](SYMBOLIC),
    first_step=0,
    certificate=_lagging_floor(1 / rho, rho / 2),
)

# With g linearized.
LINEARIZED_X_STEP = Lemma(
    "x-step", q.dLx <= (M - rho) / 2 * dx2, _LADMM_G, first_step=0, certificate=_GRADIENT_OF_G
)
LINEARIZED_G = Lemma(
    "sharp decrease",
    dL <= (M - rho) / 2 * dx2 + _SHARP_GAIN,
    _LADMM_G,
    LADMM_G.thresholds["sharp"](SYMBOLIC),
    certificate=_sharp(_GRADIENT_OF_G),
)

# What `verify` checks on a plain run of each method at a large ρ. At a small one it adds to these.
LEMMAS: dict[str, tuple[Lemma, ...]] = {
    name: tuple(globals()[lemma] for lemma in method.lemma_names(Constants(L=1, sigma=1, M=1)))
    for name, method in METHODS.items()
}
