"""ADMM and LADMM on a problem in two variables, to drag and step through in the browser."""

import json
from html import escape
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .._arguments import one_of
from .._style import BLACK, BLUE, GREY, finish, panels
from ..functions.losses import LeastSquares
from ..functions.penalties import MCP
from ..solvers import admm, ladmm, rho_threshold
from ..theory import verify
from ._interactive import asset, png

# L = σ = 1. Below ρ = 0.49 the x-step leaves none of the stationary points in place.
_A, _B = np.array([[1, 0], [0, 1], [1, 1]]), np.array([1.6, 1.4, 3])
_F, _G = LeastSquares(_A, _B), MCP(1, gamma=1)
_MINIMA, _SADDLES = [(2.3, 0), (1.6, 1.4), (0, 2.2)], [(2, 0.6), (0.4, 2)]
_VIEW = (-1.5, 3.5)
_OPENING = {"admm": ((-1, 0.5), 2, 0), "ladmm": ((2, -0.5), 3.1, 1)}  # the start, ρ and step
_STILLS: dict[str, tuple[Any, dict[str, str], dict[str, Any]]] = {  # the solver, last bars and view
    "admm": (admm, {"total": "Lemma 1"}, {}),
    "ladmm": (
        ladmm,
        {"total": "Lemma 2", "in κ": "Lemma 3: decrease"},
        {"xlim": (1.7, 2.7), "ylim": (-0.6, 0.4)},  # its path is short
    ),
}


def _contours(ax: Any) -> Any:
    grid = np.linspace(*_VIEW, 101)  # the kinks lie on this grid
    points = np.stack(np.meshgrid(grid, grid), axis=-1)
    values = np.mean((points @ _A.T - _B) ** 2, axis=-1) / 2 + _G.profile(abs(points)).sum(axis=-1)
    levels = (1.02, 1.06, 1.11, 1.17, 1.3, 1.5, 1.8, 2.2, 2.7, 3.3, 4, 5, 6, 7.5)
    return ax.contour(grid, grid, values, levels, colors=GREY, linewidths=0.5)


class Playground:
    """The figure that `playground` returns: HTML that runs by itself, and a still for print."""

    def __init__(self, method: str) -> None:
        one_of("method", method, tuple(_OPENING))
        self.method = method
        self.start, self.rho, self.step = _OPENING[method]

    def __repr__(self) -> str:
        return f"Playground({self.method!r}): open this in a notebook to use it"

    def _repr_html_(self) -> str:
        levels = _contours(Figure().subplots()).allsegs
        setup = vars(self) | {
            "A": _A.tolist(), "b": _B.tolist(), "lam": _G.lam, "gamma": _G.gamma,
            "L": _F.lipschitz, "threshold": rho_threshold(_F, _G, self.method, "paper"),
            "view": _VIEW, "minima": _MINIMA, "saddles": _SADDLES,
            "contours": [line.round(2).tolist() for level in levels for line in level],
        }  # fmt: skip
        data = escape(json.dumps(setup, separators=(",", ":")))
        return (
            f'<div class="wc-playground tex2jax_ignore" data-setup="{data}">This figure needs '
            "JavaScript. In a notebook, run its cell again.</div>"
            f"<style>{asset('interactive.css')}</style><script>{asset('playground.js')}</script>"
        )

    def _repr_png_(self) -> bytes:
        solver, totals, view = _STILLS[self.method]
        run = solver(_F, _G, self.start, rho=self.rho, tol=0, max_iter=40, record="iterates")
        assert run.history is not None
        plane, bars = panels(2, height=3.6)
        _contours(plane)
        plane.plot(*run.history.x.T, "o-", ms=3, label="$x^t$")
        plane.plot(*run.history.z.T, "s--", ms=3, label="$z^t$")
        plane.plot(*np.transpose(_MINIMA), "*", color=BLACK, label="local minima")
        title = f"from {self.start}, at ρ = {self.rho}".replace("-", "−")
        finish(plane, "$x_1$", "$x_2$", title, aspect="equal", **view)

        checks = {name: name for name in ("x-step", "z-step", "v-step")} | totals
        report, names = verify(run, first_step=self.step), list(checks)
        changes = [report[check].smaller[0] for check in checks.values()]
        bounds = [report[check].larger[0] for check in checks.values()]
        bars.bar(names, changes, 0.35, color=BLUE, label="change")
        bars.plot(names, bounds, "_", color=BLACK, ms=22, mew=2, label="bound")
        bars.axhline(0, color=GREY, lw=0.8)
        finish(bars, "", r"change in $\mathcal{L}$", f"from t = {self.step} to {self.step + 1}")
        return png(plane.figure)


def playground(method: str = "admm") -> Playground:
    """Show "admm" or "ladmm" at work, with what each update does to 𝓛 beside its bound.

    The reader drags the start and sets ρ. The problem is `LeastSquares([[1, 0], [0, 1], [1, 1]],
    [1.6, 1.4, 3])` plus `MCP(1, gamma=1)`, which has three local minima and two saddles.
    """
    return Playground(method)
