"""Running a method on unknown f and g, to learn its steps as formulas.

A vector is a plain SymPy symbol, and an inner product is a plain product. This loses nothing.
An identity among products of two vectors holds in each coordinate, so it holds for their sum,
which is the inner product in any dimension. The values of f and g enter only linearly.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy as sp

from ..._arguments import nonnegative, one_of, positive
from ...functions.symbolic.expressions import decimal
from ...solvers import State
from ...solvers.admm import METHODS
from ...solvers.method import Recursion
from ..symbols import ALL_CONSTANTS, L, M, rho, sigma, tau, tau_x
from . import limits
from .memory import Memory
from .names import Name, Point
from .recording import Oracle, Recording

Constants = dict[sp.Symbol, sp.Expr]


def find_method(method: str | Recursion) -> tuple[str, Recursion]:
    """Return the name and the generator function of a method given as either."""
    if not callable(method):
        one_of("method, unless it is a generator function,", method, METHODS)
        return method, METHODS[method].iterates
    for name, known in METHODS.items():
        if known.iterates is method:
            return name, method
    function = getattr(method, "func", method)  # a `partial` has no name of its own
    name = getattr(function, "__name__", type(function).__name__)
    return f"your {name}" if name in METHODS else name, method  # a verdict must not blame ours


def read_constants(
    at: Mapping[Any, Any], needed: Sequence[sp.Symbol] = (rho, L, sigma)
) -> Constants:
    """Return a caller's ρ, L, σ and perhaps M as exact numbers."""
    given = {str(key): value for key, value in at.items()} if isinstance(at, Mapping) else {}
    if set(given) - {M.name} != {s.name for s in needed}:
        raise ValueError(
            f"at must be a dict with numbers for {', '.join(map(str, needed[:-1]))} and "
            f"{needed[-1]}, and for M if g is smooth; got {at}"
        )
    symbols = [s for s in ALL_CONSTANTS if s.name in given]
    for s in symbols:
        check = nonnegative if s == sigma else positive
        check(s.name, given[s.name])
    return {s: decimal(sp.sympify(given[s.name], strict=True)) for s in symbols}


def _expanded(vector: sp.Expr) -> sp.Expr:
    """Return a vector as a sum of multiples of unknowns. With a rational ρ it already is one."""
    is_plain = all(term.as_coeff_Mul()[1].is_Atom for term in sp.Add.make_args(vector))
    return vector if is_plain else sp.expand(vector)


class Unknown:
    """A function of which nothing is known: each new place gets a new value and a new slope."""

    def __init__(self, smooth: bool) -> None:
        self.smooth = smooth
        self.values: dict[sp.Expr, sp.Symbol] = {}
        self.slopes: dict[sp.Expr, sp.Symbol] = {}

    def __call__(self, x: sp.Expr) -> sp.Expr:
        return self.values.setdefault(_expanded(x), sp.Dummy("value"))

    def grad(self, x: sp.Expr) -> sp.Expr:
        """Return the gradient at x."""
        if not self.smooth:
            raise ValueError("the method calls g.grad, so `at` must give M, g's upper curvature")
        return self.slopes.setdefault(_expanded(x), sp.Dummy("vector"))

    def prox(self, y: sp.Expr, step: sp.Expr) -> sp.Expr:
        """Return the point x at which (y − x)/step is a subgradient."""
        slope = sp.Dummy("vector")
        x = _expanded(y - step * slope)
        self.slopes[x] = slope
        return x


class Start(NamedTuple):
    """The starts that a trace covers: all of them, unless some parts are tied to others.

    `on_track` sets v⁰ = ∇f(z⁰)/ρ. `unread` names parts that the method never reads, which are set
    as `State.at` sets them.
    """

    on_track: bool = False
    unread: str = ""

    def state(self, x: Any, z: Any, v: Any, f: Any, rho: sp.Expr) -> State:
        """Return the start that any three vectors stand for."""
        z = x if "z" in self.unread else z
        x = z if "x" in self.unread else x
        v = 0 * v if "v" in self.unread else v
        return State(x, z, f.grad(z) / rho if self.on_track else v)

    @property
    def ties(self) -> str:
        """How the unread parts are set, in words."""
        ties = {"x": "x⁰ = z⁰", "z": "z⁰ = x⁰", "v": "v⁰ = 0"}
        parts = " or ".join(f"{letter}⁰" for letter in self.unread)
        chosen = " and ".join(ties[letter] for letter in self.unread)
        return f"{chosen} (the method never reads {parts})"


ANY_START = Start()


@dataclass(frozen=True)
class Trace:
    """The step from t to t + 1, and some steps before it, for unknown f and g.

    Attributes
    ----------
    meaning : dict
        Each name, such as z⁺ or f(z⁺), as a linear expression in independent unknowns.
    called : dict
        The points at which the method used f or g, each with its step relative to t.
    proxes, prox_steps : dicts
        For each point that came from a prox: which call that was, and its step size.
    t : int
        The step described, or the first of them if `onward` says that all later ones are too.
    start : Start
        Unless `onward`, the starts that are covered.
    memory : int
        If `onward`, how many vectors the method remembers.
    """

    constants: Constants
    meaning: dict[Name, sp.Expr]
    called: dict[Point, int]
    proxes: dict[Point, tuple[int, int]]
    prox_steps: dict[Point, sp.Expr]
    t: int
    onward: bool = False
    start: Start = ANY_START
    memory: int = 0

    @property
    def g_steps(self) -> set[sp.Expr]:
        """The step sizes with which g's prox was called."""
        return {step for point, step in self.prox_steps.items() if point.h == "g"}

    def reduce(self, vectors: Sequence[sp.Expr]) -> tuple[sp.Matrix, tuple[int, ...]]:
        """Return each vector as a column of weights on a basis among them, and their positions."""
        exprs = sp.Matrix(vectors).xreplace(self.meaning | self.constants)
        unknowns = list(exprs.free_symbols - set(self.constants))
        return sp.linear_eq_to_matrix(exprs, unknowns)[0].T.rref()

    def independent(self, vectors: Sequence[sp.Expr]) -> list[sp.Expr]:
        """Return the vectors that are not combinations of those before them."""
        return [vectors[k] for k in self.reduce(vectors)[1]]

    def distinct(self, points: Sequence[Point]) -> list[Point]:
        """Return the points in order of time, each under the first name that it is given."""
        first = {self.meaning[p.value]: p for p in reversed(points)}

        def order(point: Point) -> tuple[Any, ...]:
            place = point.place
            return place.offset, place.letter == "x", point.h, place.letter, place.call

        return sorted(first.values(), key=order)


def trace_start(method: Recursion, constants: Constants, t: int, start: Start = ANY_START) -> Trace:
    """Trace step t of a run, by default from any start."""
    recording = _begin(method, constants, start).advance(t + 1)
    return Trace(constants, *_describe(recording, t, M in constants), t, start=start)


def trace_onward(method: Recursion, constants: Constants, history: int) -> Trace:
    """Trace all the steps from some t on at once, with `history` steps before each.

    Once the method's memory keeps its form, each vector in it is replaced by a new unknown.
    The state at any later time is then a special case of the one traced.
    """
    recording = _begin(method, constants).advance(1)
    memory = Memory(recording.generator, recording.last, opaque=Oracle)
    for _ in range(limits.SETTLING):
        recording.advance(1)
        earlier, memory = memory, Memory(recording.generator, recording.last, opaque=Oracle)
        for vector in memory.vectors:  # at every step, which also keeps the formulas short
            vector._data = sp.Dummy("vector")
        change = memory.change(earlier)
        if not change or len(memory.vectors) > limits.VECTORS:
            break
    if change and len(memory.vectors) <= len(earlier.vectors):
        raise ValueError(
            f"{change} changes from step to step, so a trace of a few steps says nothing of the "
            f"later ones. Loop with `while True`, and after {limits.SETTLING} steps at most, let "
            "only vectors change"
        )
    if change or len(memory.vectors) > limits.VECTORS:
        growing = f"{change} changes from step to step, as it fills. " if change else ""
        raise ValueError(
            f"{growing}A method's memory must be full after {limits.SETTLING} steps, and hold at "
            f"most {limits.VECTORS} vectors; this one has reached {len(memory.vectors)}"
        )
    settled = len(recording.states) - 2
    recording.states, recording.calls = [State(*map(recording.unwrap, recording.last))], [[]]
    description = _describe(recording.advance(history + 1), history, M in constants)
    return Trace(
        constants, *description, settled + history, onward=True, memory=len(memory.vectors)
    )


def trace_steps(method: Recursion, constants: Constants, first: int, on_track: bool) -> list[Trace]:
    """Return traces that cover every t ≥ first, and t = first − 1 too if `on_track`."""
    onward = trace_onward(method, constants, first)
    early = [trace_start(method, constants, first - 1, Start(on_track=True))] if on_track else []
    early += [trace_start(method, constants, t) for t in range(first, onward.t)]
    return [*early, onward]


def unread_start(method: Recursion, onward: Trace) -> str:
    """Return the letters of the parts of the start on which no later state or call depends.

    A step is linear in the vectors remembered, so what has not shown after as many steps as there
    are vectors never will.
    """
    run = _begin(method, onward.constants).advance(onward.t + onward.memory)
    later = [*(u for state in run.states[1:] for u in state)]
    later += [call.place for calls in run.calls for call in calls]
    read = sp.Tuple(*later).free_symbols
    return "".join(letter for letter, u in run.states[0]._asdict().items() if u not in read)


def _begin(method: Recursion, constants: Constants, start: Start = ANY_START) -> Recording:
    f, g = Unknown(smooth=True), Unknown(smooth=M in constants)
    x, z, v = (sp.Dummy("vector") for _ in range(3))
    recording = Recording(method, f, g, start.state(x, z, v, f, constants[rho]), constants[rho])
    recording.inexact = [h for h, error in (("f", tau), ("g", tau_x)) if error in constants]
    return recording


def _describe(recording: Recording, t: int, smooth: bool) -> tuple[dict, dict, dict, dict]:
    """Give names to all that happened, and return the first four tables of a trace."""
    places: dict[Name, sp.Expr] = {}
    points, called, proxes, prox_steps = [], {}, {}, {}
    for k, (state, calls) in enumerate(zip(recording.states, recording.calls, strict=True), -t):
        places |= {Name(letter, k): _expanded(x) for letter, x in state._asdict().items()}
        points += [Point("g", Name("x", k)), Point("f", Name("z", k)), Point("f", Name("x", k))]
        for index, call in enumerate(calls):
            own = Name("y", k, index)
            places[own] = _expanded(call.place)
            # A call at a recent iterate takes that iterate's name.
            names = [Name(letter, j) for j in (k, k - 1) for letter in "xz"] + [own]
            point = Point(call.h, next(name for name in names if places[name] == places[own]))
            called[point] = k
            for alias in (point, Point(call.h, own)):
                points.append(alias)
                if call.step is not None:
                    proxes[alias], prox_steps[alias] = (k, index), call.step
    names = [*places, *(point.value for point in points)]
    names += [point.slope for point in points if point.h == "f" or smooth or point in proxes]
    meaning = {name: _expanded(recording.read(name, t, proxes)) for name in names}
    return meaning, called, proxes, prox_steps
