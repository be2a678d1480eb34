"""Which ρ a theorem covers, and which one a run takes by default."""

import math

from .._arguments import one_of, positive
from ..functions.protocols import constant, declared, known_nonconvex
from .admm import METHODS
from .method import Constants, Method

_MARGIN = 1.05  # the default ρ over its threshold; closer, LADMM's oscillation dies out slowly


def rho_threshold(f: object, g: object, method: str = "admm", rule: str = "sharp") -> float:
    """Return the value that ρ must exceed for convergence to be guaranteed.

    =======  =============================  ============  ========================
    method   rule "best"                    rule "sharp"  rule "paper"
    =======  =============================  ============  ========================
    admm     min(L, (σ + √(σ² + 16σL))/4)   max(σ, L)     max(σ, √2 L)
    ladmm    2L                             max(σ, 2L)    max(σ, 1 + L, L(1 + 2L))
    ladmm-g  max(M, L)                      max(M, L)     none
    =======  =============================  ============  ========================

    L is `f.lipschitz`, σ is `g.modulus` and M is `g.lipschitz`; "ladmm-g" is `ladmm` with g
    linearized. "sharp" is the paper's argument with better constants, and "best" the least bound
    that the book proves. Below σ that needs a prox which returns a global minimiser, as the
    penalties' do; and for that reason it holds for a g that declares no modulus. If a constant is
    missing or infinite, or f is not convex, no theorem gives a threshold and a ValueError says why.

    Examples
    --------
    >>> import wcadmm_lite as wc
    >>> f, g = wc.LeastSquares([[10]], [1]), wc.MCP(1)
    >>> rules = "paper", "sharp", "best"
    >>> [round(wc.rho_threshold(f, g, "admm", rule), 2) for rule in rules]
    [141.42, 100.0, 5.86]
    """
    one_of("method", method, METHODS)
    one_of("rule", rule, ("sharp", "paper", "best"))
    return threshold(f, g, METHODS[method], rule)


def threshold(f: object, g: object, method: Method, rule: str = "best") -> float:
    """Return a threshold of any method or variant with a fixed ρ, or say why there is none."""
    if reason := _obstacles(f, g, method, rule):
        raise ValueError(f"{reason}; pass rho yourself, or rho='adaptive'")
    curvature = constant(g, method.curvature)
    if method.variant.tau_x and curvature == math.inf:
        raise ValueError("no theorem gives a threshold, since g.modulus is missing; pass rho")
    return method.threshold(rule, Constants(constant(f, "lipschitz"), curvature, curvature))


def _obstacles(f: object, g: object, method: Method, rule: str) -> str:
    """Say what f and g lack that the theorem needs, or return "" if they lack nothing."""
    name = method.curvature
    may_lack = (rule, name) == ("best", "modulus") and declared(g, name) is None
    obstacles = {
        "f.lipschitz is missing or infinite": constant(f, "lipschitz") == math.inf,
        f"g.{name} is missing or infinite": constant(g, name) == math.inf and not may_lack,
        "f is not convex": known_nonconvex(f),
        "the paper proves nothing for a linearized g": rule not in method.thresholds,
    }
    reasons = " and ".join(reason for reason, found in obstacles.items() if found)
    return reasons and f"no theorem gives a threshold, since {reasons}"


def choose_rho(f: object, g: object, method: Method, rho: float | None) -> float:
    """Return the caller's ρ, or the default. Only acceleration insists on a theorem."""
    if rho is None:
        rules = ["best"] if declared(g, method.curvature) is None else ["best", "sharp"]
        return _MARGIN * max(threshold(f, g, method, rule) for rule in rules) or 1.0
    rho = positive("rho", rho)
    if method.variant.accelerated:
        if reason := _obstacles(f, g, method, "best"):
            raise ValueError(f"accelerate needs a rho that a theorem covers, but {reason}")
        if rho <= (least := threshold(f, g, method)):
            raise ValueError(
                f"accelerate needs rho > {least:.6g}, where a plain step is sure to lower the "
                f"merit; got {rho:.6g}"
            )
    return rho


def advice(f: object, g: object, method: Method, rho: float | None) -> str:
    """Return a sentence that sets ρ beside its threshold, for a run that went wrong."""
    if rho is None or method.variant.adaptive:
        return ""
    try:
        return f" Here rho = {rho:g}, and the threshold is {threshold(f, g, method):g}."
    except ValueError:
        return f" Here rho = {rho:g}, and no theorem gives a threshold."
