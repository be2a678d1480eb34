"""How near the prover comes to the least ρ of several methods, and how long it takes."""

from collections.abc import Callable, Iterator
from time import perf_counter
from typing import Any

import wcadmm_lite as wc
from wcadmm_lite.solvers import State
from wcadmm_lite.solvers.baselines import proximal_gradient_iterates

from .results import Table


def proximal_gradient(f: Any, g: Any, start: State, rho: float) -> Iterator[State]:
    """Yield the iterates of proximal gradient descent with the step 1/ρ."""
    yield from proximal_gradient_iterates(f, g, start, 1 / rho)


def relaxed(f: Any, g: Any, start: State, rho: float) -> Iterator[State]:
    """Yield the iterates of ADMM with 1.5x − 0.5z for x in the z- and v-steps."""
    x, z, v = start
    while True:
        x = g.prox(z - v, 1 / rho)
        mix = 1.5 * x - 0.5 * z
        z = f.prox(mix + v, 1 / rho)
        v = v + mix - z
        yield State(x, z, v)


def inertial(f: Any, g: Any, start: State, rho: float) -> Iterator[State]:
    """Yield the iterates of proximal gradient descent with a quarter of the last step added."""
    x = before = start.x
    while True:
        x, before = g.prox(x - f.grad(x) / rho + 0.25 * (x - before), 1 / rho), x
        yield State.at(x)


CASES: list[tuple[str, Any, dict[str, float]]] = [
    ("ADMM", "admm", {"sigma": 0.01}),
    ("ADMM", "admm", {"sigma": 0.3}),
    ("ADMM", "admm", {"sigma": 1}),
    ("LADMM", "ladmm", {"sigma": 0.3}),
    ("proximal gradient", proximal_gradient, {"sigma": 0.3}),
    ("relaxed ADMM", relaxed, {"sigma": 0.3}),
    ("inertial proximal gradient", inertial, {"sigma": 0.3}),
    ("g linearized, M = 4", "ladmm-g", {"sigma": 0.3, "M": 4}),
    ("g linearized, M = 4", "ladmm-g", {"sigma": 4, "M": 4}),
]


def _timed(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    began = perf_counter()
    return function(*arguments), perf_counter() - began


def measure() -> dict[str, Table]:
    """Return a table of both bounds at L = 1, with the seconds that each search took."""
    wc.prove_convergence("admm", {"rho": 2, "L": 1, "sigma": 1})  # loads SymPy and the solver
    rows = []
    for name, method, constants in CASES:
        at = {"L": 1, **constants}
        bounds, seconds = _timed(wc.least_rho, method, at)
        ends = [x for x in (bounds.refuted, bounds.proved) if x is not None]
        tried = [*ends, sum(ends) / len(ends)]
        slowest = max(_timed(wc.prove_convergence, method, at | {"rho": x})[1] for x in tried)
        rows.append([name, at["sigma"], bounds.refuted, bounds.proved, seconds, slowest])
    columns = {"method": "", "σ": "g", "refuted at ρ": "g", "proved at ρ": "g"}
    columns |= {"`least_rho`, s": ".1f", "`prove_convergence`, s": ".2f"}
    return {"summary": Table(columns, rows, blank="none")}
