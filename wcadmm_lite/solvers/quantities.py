"""The quantities that the lemmas speak of, each defined once.

The recorder evaluates them on arrays, to make a run's `History`. The prover evaluates them on
symbols, to learn what a claim means.
"""

from collections.abc import Callable
from typing import Any, NamedTuple


class Iterate(NamedTuple):
    """What is known after a step: its ρ and state, f and ∇f at z, and g and a subgradient at x."""

    rho: Any
    x: Any
    z: Any
    v: Any
    f: Any
    grad: Any
    g: Any
    s: Any


def quantities(
    older: Iterate, old: Iterate, new: Iterate, dot: Callable[[Any, Any], Any]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the quantities of the new iterate, and those of the step that led to it."""

    def square(u: Any) -> Any:
        return dot(u, u)

    rho, dx, dz = new.rho, new.x - old.x, new.z - old.z
    old_gap, r, gap = old.x - old.z, new.x - old.z, new.x - new.z
    r2, gap2 = square(r), square(gap)
    # The price and the fine in the Lagrangian, over ρ: before the step, and after each update.
    before, after_x = dot(old_gap, old.v) + square(old_gap) / 2, dot(r, old.v) + r2 / 2
    after_z, after_v = dot(gap, old.v) + gap2 / 2, dot(gap, new.v) + gap2 / 2
    of_iterate = {
        "lagrangian": new.f + new.g + rho * after_v,
        "gap2": gap2,
        "dual2": square(rho * new.v - new.grad),
    }
    of_step = {
        "dx2": square(dx),
        "dz2": square(dz),
        "dLx": new.g - old.g + rho * (after_x - before),
        "dLz": new.f - old.f + rho * (after_z - after_x),
        "dLv": rho * (after_v - after_z),
        "above_f": new.f - old.f - dot(old.grad, dz),
        "above_g": new.g - old.g - dot(old.s, dx),
        "model": old.f + dot(old.grad, r) + new.g,
        "r2": r2,
        "dr2": square(r - (old.x - older.z)),
    }
    return of_iterate, of_step


def implied_subgradient(rho: Any, x: Any, old_z: Any, old_v: Any) -> Any:
    """Return the subgradient of g at x that an exact x-step from this z and v would give."""
    return -rho * (x - old_z + old_v)


def merit_weight(rho: Any, L: Any) -> Any:
    """Return the weight of ‖r‖² that turns the model into the merit V."""
    return L / 2 + rho / 4
