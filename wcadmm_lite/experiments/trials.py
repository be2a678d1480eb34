"""Running independent trials through joblib, with a progress bar if someone is watching."""

import sys
from collections.abc import Callable, Collection, Sequence
from typing import Any

from .._arguments import import_extra

Row = dict[str, Any]


def run_trials(trial: Callable[[int], list[Row]], total: int, n_jobs: int | None) -> list[Row]:
    """Return the rows of trial(0), …, trial(total − 1), in that order for any `n_jobs`."""
    joblib, tqdm = import_extra("joblib", "experiments"), import_extra("tqdm", "experiments")
    tasks = (joblib.delayed(_on_one_thread)(trial, index) for index in range(total))
    streams = joblib.parallel.get_active_backend()[0].supports_return_generator
    # The limit is the whole process's, so trials on threads could not restore it themselves.
    with _one_thread():
        results = joblib.Parallel(n_jobs, return_as="generator" if streams else "list")(tasks)
        hidden = not (streams and _watched())
        progress = tqdm.tqdm(results, total=total, unit="trial", leave=False, disable=hidden)
        return [row for rows in progress for row in rows]


def check_methods(methods: Sequence[str], known: Collection[str]) -> None:
    """Refuse a list of methods that is empty or holds an unknown one."""
    if not methods or set(methods) - set(known):
        raise ValueError(f"methods must be a list drawn from {', '.join(known)}; got {methods!r}")


def _on_one_thread(trial: Callable[[int], list[Row]], index: int) -> list[Row]:
    with _one_thread():
        return trial(index)


def _one_thread() -> Any:
    return import_extra("threadpoolctl", "experiments").threadpool_limits(1)


def _watched() -> bool:
    """Tell whether a person is there: at a terminal, or at a notebook that accepts input."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if shell is not None and hasattr(shell, "kernel"):
        return bool(shell.get_parent().get("content", {}).get("allow_stdin"))
    return sys.stderr is not None and sys.stderr.isatty()
