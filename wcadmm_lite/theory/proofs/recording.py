"""A method at work on symbols, exact numbers or floats, with a record of all that it does."""

from collections.abc import Iterator, Mapping
from contextlib import nullcontext
from typing import Any, NamedTuple

import sympy as sp

from ...solvers import State
from ...solvers.method import Recursion
from . import limits
from .names import Name, Point
from .vectors import Scalar, Vector, number, refuse


class Call(NamedTuple):
    """One use of f or g: the place, the slope there, and the step if it was a prox."""

    h: str
    place: Any
    slope: Any
    step: Any


class Oracle:
    """Stands for f or g within a method, and writes down each call."""

    def __init__(self, h: str, recording: "Recording") -> None:
        self._h, self._recording = h, recording

    def grad(self, x: Any) -> Any:
        """Return the gradient at x."""
        run = self._recording
        x = run.unwrap(x)
        slope = _copy(run.functions[self._h].grad(x))
        run.note(Call(self._h, x, slope, None))
        return Vector(slope)

    def prox(self, y: Any, step: Any) -> Any:
        """Return the prox of y."""
        run = self._recording
        y = run.unwrap(y)
        step = number(step, "a prox whose step is")
        step = step if run.exact else step.p / step.q
        if not step > 0:
            raise ValueError(f"the step of {self._h}.prox must be positive, got {step}")
        if self._h in run.inexact:  # a rough prox is the exact prox of a point off by its error
            y = y + step * sp.Dummy("vector")
        x = _copy(run.functions[self._h].prox(_copy(y), step))
        run.note(Call(self._h, x, (y - x) / step, step))
        return Vector(x)

    def __call__(self, x: Any) -> None:
        refuse(f"the value {self._h}(x)")

    def __getattr__(self, name: str) -> None:
        if name.startswith("_"):
            raise AttributeError(name)
        refuse(f"the attribute {self._h}.{name}")


def _copy(data: Any) -> Any:
    """Copy an array, which a function or a method may reuse. An expression stays as it is."""
    return data * 1


class Recording:
    """A method at work, with its states and calls so far."""

    def __init__(self, method: Recursion, f: Any, g: Any, start: Any, rho: Any) -> None:
        self.functions = {"f": f, "g": g}
        self.exact = isinstance(rho, sp.Expr)
        self.inexact: list[str] = []  # the functions whose prox has an unknown error
        self.states: list[State] = [State(*start)]
        self.calls: list[list[Call]] = [[]]
        self.last = State(*map(Vector, start))
        # A method runs on symbols first, and does the same on numbers, so one count is enough.
        self._limit: Any = limits.counting_lines if isinstance(start[0], sp.Expr) else nullcontext
        oracles = Oracle("f", self), Oracle("g", self)
        rho = rho if self.exact else number(rho, "a rho of")
        with self._limit():
            self.generator = method(*oracles, self.last, Scalar(rho))
        if not isinstance(self.generator, Iterator):
            raise TypeError(f"the method must yield its states, but it returned {self.generator!r}")

    def unwrap(self, vector: Any) -> Any:
        """Return the data in a vector of the method's."""
        if not isinstance(vector, Vector):
            vector = Vector(0 * self.states[0].x) + vector  # which refuses all but the number 0
        return vector._data

    def note(self, call: Call) -> None:
        """Add a call to those of the present step."""
        self.calls[-1].append(call)
        if len(self.calls[-1]) > limits.CALLS:
            raise limits.endless(f"{limits.CALLS} calls of grad and prox")

    def advance(self, steps: int) -> "Recording":
        """Take some more steps."""
        for _ in range(steps):
            self.calls.append([])
            with self._limit():
                state = next(self.generator, None)
            if not isinstance(state, State):
                raise TypeError(f"the method must yield a State at every step, got {state!r}")
            if not all(isinstance(u, Vector) for u in state):
                raise TypeError("a State holds three vectors; for x alone, yield State.at(x)")
            self.last = state
            self.states.append(State(*map(self.unwrap, state)))
        return self

    def read(self, name: Name, t: int, proxes: Mapping[Point, tuple[int, int]]) -> Any:
        """Return what a name such as ∇f(z⁺) stands for, if the present step is t."""
        k, call = t + name.offset, name.call
        x = getattr(self.states[k], name.letter) if call is None else self.calls[k][call].place
        if not name.h:
            return x
        if name.is_value:
            return self.functions[name.h](x)
        if name.h == "f" or name.point not in proxes:
            return _copy(self.functions[name.h].grad(x))
        offset, call = proxes[name.point]
        return self.calls[t + offset][call].slope


def on_floats(method: Recursion, f: Any, g: Any, start: State, rho: float) -> Iterator[State]:
    """Yield a method's states as floats, even if its parameters are exact fractions."""
    run = Recording(method, f, g, start, rho)
    while True:
        yield run.advance(1).states[-1]
