"""`admm` and `ladmm`: from a caller's arguments to a method's record, a ρ and a start."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import Array, finite_array, has_methods, one_of
from ..functions.guard import guarded
from ..functions.protocols import Function, Smooth, check_pair, declared
from .adaptive import first_rho
from .admm import ADMM, LADMM, LADMM_G
from .driver import MAX_ITER, Callback, drive
from .method import Method
from .results import Run, State
from .thresholds import choose_rho
from .variants import choose_variant


def admm(
    f: Smooth,
    g: Function,
    x0: ArrayLike | None = None,
    *,
    rho: float | str | None = None,
    z0: ArrayLike | None = None,
    v0: ArrayLike | None = None,
    tol: float | None = None,
    max_iter: int = MAX_ITER,
    callback: Callback | None = None,
    record: bool | str = True,
    accelerate: bool = False,
    inexact: float | None = None,
    inexact_x: float | None = None,
    **options: Any,
) -> Run:
    """Minimise f + g by ADMM (Algorithm 1), and return the `Run`.

    Parameters
    ----------
    f : function with `grad` and `prox`
        The smooth convex term.
    g : function with `prox`
        The weakly convex term.
    x0, z0, v0 : arrays or numbers, optional
        The start, of any shape: f, g and the results all see that shape. By default x⁰ = 0,
        z⁰ = x⁰ and v⁰ = ∇f(z⁰)/ρ, where Lemma 1 holds from the first step. The paper's
        experiments use `v0=0`. Give `x0` if neither f nor g has a `dimension`.
    rho : float or "adaptive", optional
        Any positive number; 1/ρ is the step size. The default is 5% above `rho_threshold` (by its
        "best" rule if g declares no modulus), and higher if inexact steps need that. "adaptive"
        finds ρ as it goes, with no constants, and ∇f need only be locally Lipschitz. It takes no
        `z0` or `v0`, and the history keeps each `rho` and the count of `rejected` steps.
    tol : float, optional
        The residual at which the run succeeds: by default 1e-6, or less for a problem in small
        units. Zero runs all `max_iter` steps.
    max_iter : int
        The limit on steps. Reaching it with `tol > 0` gives a `ConvergenceWarning`.
    accelerate : bool
        Try quasi-Newton jumps, and keep those that lower the merit. It needs exact steps and a
        fixed ρ above the best `rho_threshold`, and keeps about 50 copies of x.
    inexact : float, optional
        A relative error τ between 0 and 1/4. The z-step is then solved by gradient descent until
        its error is at most τρ‖Δz‖, and f needs no `prox`. The threshold is L/(√(1/2 − τ) − 2τ).
    inexact_x : float, optional
        The same for the x-step, between 0 and 1/2, for a smooth g, which then needs no `prox`.
        It needs a fixed ρ above σ/(1 − 2τ).
    record : True, False or "iterates"
        Keep the `History` that `verify` needs, nothing (which is faster), or every iterate too.
    callback, options
        See `drive`, whose options include `stop` and `warn`.

    Examples
    --------
    >>> import wcadmm_lite as wc
    >>> run = wc.admm(wc.LeastSquares([[-1], [1]], [-1, 1]), wc.L1(0.25))
    >>> run.success, run.x.round(5)
    (True, array([0.75]))
    """
    method = choose_variant(ADMM, rho, accelerate, inexact, inexact_x)
    setup = _set_up(method, f, g, rho, x0=x0, z0=z0, v0=v0)
    return drive(**setup, tol=tol, max_iter=max_iter, callback=callback, record=record, **options)


def ladmm(
    f: Smooth,
    g: Function,
    x0: ArrayLike | None = None,
    *,
    linearize: str = "f",
    rho: float | str | None = None,
    z0: ArrayLike | None = None,
    v0: ArrayLike | None = None,
    tol: float | None = None,
    max_iter: int = MAX_ITER,
    callback: Callback | None = None,
    record: bool | str = True,
    accelerate: bool = False,
    inexact: float | None = None,
    inexact_x: float | None = None,
    **options: Any,
) -> Run:
    """Minimise f + g by linearized ADMM. The other arguments are those of `admm`.

    With `linearize="f"` this is Algorithm 2, and f needs no `prox`. With `linearize="g"` it is
    the variant of the paper's camel experiments: g needs `grad` in place of `prox`, and a
    default `rho` needs `g.lipschitz`. Both forms take `rho="adaptive"`, and the second `inexact`.
    Both refuse `accelerate` and `inexact_x`, which the book proves safe only for `admm`.

    Examples
    --------
    >>> import numpy as np, wcadmm_lite as wc
    >>> run = wc.ladmm(wc.LogisticLoss([[-1], [1]], [-1, 1]), wc.L1(0.1))
    >>> np.exp(run.x).round(3)
    array([9.])
    """
    one_of("linearize", linearize, ("f", "g"))
    base = LADMM if linearize == "f" else LADMM_G
    method = choose_variant(base, rho, accelerate, inexact, inexact_x)
    setup = _set_up(method, f, g, rho, x0=x0, z0=z0, v0=v0)
    return drive(**setup, tol=tol, max_iter=max_iter, callback=callback, record=record, **options)


def _set_up(method: Method, f: Smooth, g: Function, rho: Any, **given: ArrayLike | None) -> dict:
    """Choose the start and the first ρ, and return the arguments that tell `drive` what to run."""
    setup = {"f": f, "g": g, "method": method.name, "variant": method.variant}
    has_methods("f", f, method.needs_f, method.name)
    has_methods("g", g, method.needs_g, method.name)
    points = starting_points(f, g, **given)
    f, g, x = guarded(f, "f"), guarded(g, "g"), points["x0"]
    if not method.variant.adaptive:
        rho = choose_rho(f, g, method, rho)
    elif len(points) > 1:
        raise ValueError('rho="adaptive" takes no z0 or v0: its proof starts from x0 alone')
    else:
        rho = first_rho(x, f, g) if "grad" in method.needs_g else first_rho(x, f)
    z = points.get("z0", x.copy())
    start = State(x, z, points.get("v0", f.grad(z) / rho))
    return setup | {"iterates": method.iterates(f, g, start, rho), "start": start, "rho": rho}


def starting_points(f: Function, g: Function, **given: ArrayLike | None) -> dict[str, Array]:
    """Return the given starting points as new arrays of one shape, with x0 = 0 by default."""
    check_pair(f, g)
    arrays = {name: finite_array(name, x) for name, x in given.items() if x is not None}
    shapes = [np.empty(size).shape for h in (f, g) if (size := declared(h, "dimension"))]
    shapes += [x.shape for x in arrays.values() if x.ndim]
    if not shapes and "x0" not in arrays:
        raise ValueError("x0 is needed, since neither f nor g has a `dimension` attribute")
    shape = shapes[0] if shapes else (1,)
    x0 = arrays.setdefault("x0", np.zeros(()))
    if x0.ndim > 1 and shape == (x0.size,):
        shape = x0.shape  # a declared length fixes only the number of entries
    if 0 in shape:
        raise ValueError("x0 must have at least one entry")
    for name, x in arrays.items():
        if x.shape not in ((), shape):
            raise ValueError(f"{name} must have shape {shape}, got {x.shape}")
    return {name: np.full(shape, x, dtype=float) for name, x in arrays.items()}
