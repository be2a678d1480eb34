"""Directional derivatives, and the two checks built on them."""

import math
from collections.abc import Callable, Iterator
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import Array, count, finite_array, has_methods, nonnegative
from ..functions.guard import Guard, guarded, machine_epsilon, rounding, value_noise
from ..functions.penalties import Penalty
from ..functions.protocols import Function, Smooth, Term, check_pair, declared, is_smooth
from ..solvers.residual import DefaultTolerance, proximal_gradient_mapping
from .report import Check


def directional_derivative(h: Callable[[Array], float], x: ArrayLike, d: ArrayLike) -> float:
    """Return h′(x; d), the one-sided derivative of h at x in the direction d.

    It is exact for the penalties and for a smooth h with a `grad`. For other functions it is
    estimated from one-sided differences, and is infinite if d leaves the set where h is finite.

    Examples
    --------
    >>> import wcadmm_lite as wc
    >>> wc.directional_derivative(wc.L1(1), [0, 2], [-1, -3])
    -2.0
    """
    x, d = np.atleast_1d(finite_array("x", x), finite_array("d", d))
    if x.shape != d.shape:
        raise ValueError(f"d must have the shape of x, {x.shape}; got {d.shape}")
    h = guarded(h, "h")
    return _derivative(h, x, d, value_noise(h, x))[0]


def check_weak_convexity(g: Function, points: ArrayLike, modulus: float | None = None) -> Check:
    """Check Proposition 2, g(y) + g′(y; x − y) − σ‖x − y‖²/2 ≤ g(x), on all pairs of points.

    `points` lists points of any one shape, or numbers for a function of one variable.
    σ is `g.modulus` unless `modulus` is given. The result is a `Check`, in which pair number
    i·len(points) + j has y = points[i] and x = points[j].

    Examples
    --------
    >>> import numpy as np, wcadmm_lite as wc
    >>> g, grid = wc.MCP(1), np.linspace(-4, 4, 17)
    >>> [wc.check_weak_convexity(g, grid, sigma).held for sigma in (1 / 3, 0.3)]
    [True, False]
    """
    sigma = nonnegative("modulus", declared(g, "modulus") if modulus is None else modulus)
    points = np.atleast_1d(finite_array("points", points))
    points = points[:, None] if points.ndim == 1 else points
    g, rows = guarded(g, "g"), []
    values, noises = [g(point) for point in points], [value_noise(g, point) for point in points]
    count("the number of points at which g is finite", np.isfinite(values).sum(), 2)
    for y, g_y, noise_y in zip(points, values, noises, strict=True):
        for x, g_x, noise_x in zip(points, values, noises, strict=True):
            if math.inf in (g_x, g_y):  # outside a constraint set, nothing is claimed
                rows.append((0.0, math.inf, 0.0))
                continue
            slope, error = _derivative(g, y, x - y, noise_y)
            error += 2 * (noise_x + noise_y)
            bend = sigma / 2 * np.vdot(x - y, x - y)
            size = abs(g_x) + abs(g_y) + abs(slope) + bend
            allowance = rounding(g) * size + error if size < math.inf else 0.0
            rows.append((g_y + slope - bend, g_x, allowance))
    smaller, larger, allowance = np.array(rows).T
    pairs, hypothesis = range(len(rows)), f"σ = {sigma:.4g}"
    sides = "g(y) + g′(y; x − y) − σ‖x − y‖²/2", "g(x)"
    return Check("Proposition 2", hypothesis, "", pairs, smaller, larger, allowance, "pair", sides)


def check_stationarity(
    f: Smooth, g: Function, x: ArrayLike, tol: float | None = None, samples: int = 100
) -> Check:
    """Check d-stationarity, ζ′(x; d) ≥ −tol, in directions d with Σ∣dⱼ∣ = 1, and return a `Check`.

    The directions are +eⱼ for each j, then −eⱼ, then `samples` seeded random ones. If g is a sum
    over coordinates, or smooth, the first 2n decide the matter. Otherwise they are a sample, which
    ends with the two likeliest to lead downhill: −∇f(x), and that of a proximal gradient step.
    By default `tol` is ten times that of the solvers: 1e-5, or less for a problem in small units.

    Examples
    --------
    >>> import wcadmm_lite as wc
    >>> f, g = wc.LeastSquares([[1]], [1]), wc.L1(0.25)
    >>> [wc.check_stationarity(f, g, [x]).held for x in (0.75, 0)]
    [True, False]
    """
    has_methods("f", f, ["grad"], "check_stationarity")
    has_methods("g", g, [], "check_stationarity")
    check_pair(f, g)
    f, g, x = guarded(f, "f"), guarded(g, "g"), np.atleast_1d(finite_array("x", x))
    gradient, noise, rows = f.grad(x), value_noise(g, x), []
    mapping = proximal_gradient_mapping(f, g, x) if hasattr(g, "prox") else None
    tol = 10 * DefaultTolerance(f, g, x)(x) if tol is None else nonnegative("tol", tol)
    likeliest = [-d for d in (gradient, mapping) if d is not None and 0 < abs(d).sum() < math.inf]
    for d in _directions(x.shape, count("samples", samples), likeliest):
        slope, error = _derivative(g, x, d, noise)
        slope += float(np.vdot(gradient, d))
        if mapping is not None and math.isfinite(slope) and _leaves_domain(g, x, d):
            # So near an edge, differences measure how strictly g tests its set. Ask the prox.
            slope = max(slope, float(np.vdot(mapping, d)))
        rows.append((-tol, slope, error + rounding(f) * np.vdot(abs(gradient), abs(d))))
    smaller, larger, allowance = np.array(rows).T
    steps, hypothesis = range(len(rows)), f"tol = {tol:.3g}"
    labels = "direction", ("−tol", "the slope ζ′(x; d)")
    return Check("d-stationarity", hypothesis, "", steps, smaller, larger, allowance, *labels)


def _directions(shape: tuple[int, ...], samples: int, last: list[Array]) -> Iterator[Array]:
    n, rng = math.prod(shape), np.random.default_rng(0)
    for sign in (1, -1):
        yield from (sign * np.eye(1, n, j).reshape(shape) for j in range(n))
    for d in chain((rng.standard_normal(shape) for _ in range(samples)), last):
        yield d / np.abs(d).sum()


def _leaves_domain(g: Function, x: Array, d: Array) -> bool:
    return isinstance(g, Guard) and g(x + 1e-2 * (1 + np.abs(x).max()) * d) == math.inf


def _derivative(h: Term, x: Array, d: Array, noise: float) -> tuple[float, float]:
    """Return h′(x; d) and an estimate of its error. Outside the domain of h it is −∞."""
    if isinstance(h, Penalty):
        outward = np.where(x == 0, np.abs(d), np.sign(x) * d)
        return float(np.vdot(h.derivatives(np.abs(x))[0], outward)), 0.0
    if is_smooth(h):
        return float(np.vdot(h.grad(x), d)), 0.0
    here = float(h(x))
    if here == math.inf:
        return -math.inf, 0.0
    if not d.any():
        return 0.0, 0.0
    scale, eps = np.abs(x).max(), machine_epsilon(h)
    reach = math.sqrt(noise / abs(here)) * scale if noise else math.sqrt(45 * eps) * (1 + scale)
    tau = reach / np.abs(d).max()  # longer for noisy values, whose differences would drown
    long, short = ((float(h(x + t * d)) - here) / t for t in (tau, tau / 2))
    if math.inf in (long, short):
        return math.inf, 0.0
    slope, error = 2 * short - long, abs(short - long) + 16 * (eps * abs(here) + noise) / tau
    if hasattr(h, "grad"):
        claimed = float(np.vdot(h.grad(x), d))
        if abs(claimed - slope) <= error:  # the differences confirm what `grad` says
            return claimed, error
    return slope, error
