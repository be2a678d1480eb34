"""Checks on what a caller passes in, each with an error that names the argument."""

import importlib
import math
import numbers
from collections.abc import Collection
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
EPS = float(np.finfo(float).eps)
SINGLE_EPS = float(np.finfo(np.float32).eps)
ROUNDING = 32 * EPS  # what a sum of doubles may lose, per unit of the size of its terms


class ConvergenceWarning(UserWarning):
    """A run ended before its residual met the tolerance."""


def nonnegative(name: str, value: Any) -> float:
    """Return `value` as a float, provided that it is finite and at least zero."""
    number = _number(name, value)
    if not 0 <= number < math.inf:
        raise ValueError(f"{name} must be finite and nonnegative, got {value}")
    return number


def positive(name: str, value: Any) -> float:
    """Return `value` as a float, provided that it is finite and above zero."""
    number = _number(name, value)
    if not 0 < number < math.inf:
        raise ValueError(f"{name} must be finite and positive, got {value}")
    return number


def _number(name: str, value: Any) -> float:
    try:
        if type(value) is float or not isinstance(value, str | complex | np.complexfloating):
            return float(value)
    except (TypeError, ValueError):
        pass
    raise TypeError(f"{name} must be a real number, got {value!r}")


def count(name: str, value: Any, least: int = 0) -> int:
    """Return `value` as an int, provided that it is whole and at least `least`."""
    if not (isinstance(value, numbers.Real) and float(value).is_integer()) or value < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, got {value!r}")
    return int(float(value))


def one_of(name: str, value: Any, choices: Collection[Any]) -> None:
    """Refuse a `value` that is not among the `choices`."""
    if value not in list(choices):
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}")


def real_array(name: str, values: Any) -> Array:
    """Return `values` as floats, without a copy if they already are, and without losing a part."""
    if type(values) is np.ndarray and values.dtype == np.float64:
        return values
    try:
        if any(map(np.ma.is_masked, values if isinstance(values, list | tuple) else [values])):
            raise TypeError("it has masked entries; fill them or leave them out")
        array = np.asarray(values)
        if array.dtype.kind == "c":
            raise TypeError("it is complex")
        if array.dtype.kind in "mM":
            raise TypeError("it holds dates or times")
        return array.astype(float, copy=False)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of real numbers: {error}") from None


def finite_array(name: str, values: ArrayLike) -> Array:
    """Return `values` as finite floats, without a copy if they already are."""
    array = real_array(name, values)
    # A finite sum of squares clears the array in one pass, with no temporary of its size.
    flat = array.ravel(order="K")
    if not math.isfinite(np.vdot(flat, flat)) and not np.isfinite(flat).all():
        raise ValueError(f"{name} contains NaN or infinity")
    return array


def has_methods(name: str, function: object, methods: Collection[str], user: str) -> None:
    """Refuse a `function` that lacks one of the `methods` that `user` calls."""
    if isinstance(function, type):
        kind = function.__name__
        raise TypeError(f"{name} is the class {kind}, but {user} needs an instance: {kind}(...)")
    for method in ("__call__", *methods):
        if not callable(getattr(function, method, None)):
            kind = type(function).__name__
            raise TypeError(f"{user} needs {name}.{method}(...), which {kind} does not have")


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"this feature needs {module}, from the '{extra}' extra of wcadmm-lite. "
            f'In a clone of the project, run: pip install ".[{extra}]"'
        ) from error
