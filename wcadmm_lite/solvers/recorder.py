"""Turning the iterates of a run into its history."""

import math
from collections import defaultdict
from dataclasses import fields
from functools import partial
from typing import Any

import numpy as np

from .._arguments import Array
from ..functions import stacks
from .quantities import Iterate, implied_subgradient, quantities
from .residual import Judge
from .results import History, State

_BLOCK = 5000  # entries of x that are evaluated together, which is far faster than one by one
_dot = partial(np.vecdot, keepdims=True)
_NOTHING = Iterate(*[np.full((1, 1), math.nan)] * len(Iterate._fields))  # what precedes the start


class Recorder:
    """Evaluates the `quantities` along a run.

    Everything is computed from f, g and the iterates. Nothing is taken from the algorithm, so a
    faulty step shows up in the record. Below, each array has one row for each iterate of a block.
    """

    def __init__(self, judge: Judge, iterates: bool, has_rho: bool) -> None:
        self.f, self.g, self.judge = judge.f, judge.g, judge
        self.iterates, self.has_rho = iterates, has_rho
        self.block: list[tuple[Any, ...]] = []
        self.columns: dict[str, list[Array]] = defaultdict(list)
        self.last, self.older_z = _NOTHING, _NOTHING.z  # the latest block, and z a step before it

    def add(self, state: State, time: float, rho: float | None, rejected: int) -> None:
        """Record the next iterate. A caller's own residual may know only the latest point."""
        measured = self.judge.measure and self.judge.measure(state.x)
        self.block.append((*state, time, rho, rejected, measured))
        if (rows := len(self.block)) == 100 or rows * state.x.size >= _BLOCK:
            self._evaluate_block()

    def history(self) -> History:
        """Return what has been recorded."""
        if self.block:
            self._evaluate_block()
        found: dict[str, Any] = {field.name: np.zeros(0) for field in fields(History)}
        found |= dict.fromkeys(State._fields)
        return History(**found | {name: np.concatenate(c) for name, c in self.columns.items()})

    def _evaluate_block(self) -> None:
        x, z, v, time, rho, rejected, measured = map(_stack, zip(*self.block, strict=True))
        self.block = []
        g_x = stacks.values(self.g, x)
        found = {"time": time, "rejected": rejected, "fun": stacks.values(self.f, x) + g_x}
        found["residual"] = measured if self.judge.measure else self.judge.residuals(x)
        if self.iterates:
            found |= {"x": x, "z": z, "v": v}
        if self.has_rho:
            known = rho, x, z, v, stacks.values(self.f, z), stacks.gradients(self.f, z), g_x
            found |= self._quantities(*(column.reshape(len(x), -1) for column in known))
        for name, column in found.items():
            self.columns[name].append(column)

    def _quantities(self, rho: Array, x: Array, z: Array, v: Array, *rest: Array) -> dict:
        (f, grad, g), last = rest, self.last
        s = implied_subgradient(rho, x, _earlier(last.z, z), _earlier(last.v, v))
        new = Iterate(rho, x, z, v, f, grad, g, s)
        old = Iterate(*map(_earlier, last, new))
        found, of_step = quantities(_earlier(self.older_z, old.z), old, new, _dot)
        self.last, self.older_z = new, old.z
        squares = _dot(x, x) + _dot(z, z) + _dot(v, v)
        found |= {"rho": rho, "size": _size(f) + _size(g) + rho * squares}
        first = 1 if last is _NOTHING else 0  # no step led to t = 0
        found |= {name: column[first:] for name, column in of_step.items()}
        return {name: column.ravel() for name, column in found.items()}


def _stack(rows: tuple[Any, ...]) -> Array:
    return np.array(rows) if len(rows) > 1 else np.asarray(rows[0])[None]  # an image is not copied


def _earlier(before: Array, rows: Array) -> Array:
    """Return the rows one step earlier, given the block before them."""
    if before.shape == rows.shape and len(rows) == 1:
        return before
    shifted = np.empty(rows.shape)
    shifted[0], shifted[1:] = before[-1], rows[:-1]
    return shifted


def _size(values: Array) -> Array:
    """Return the absolute values, with 0 for a point outside the function's domain."""
    return np.where(np.isfinite(values), np.abs(values), 0)
