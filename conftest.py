"""The tests and the chapters run with the build's settings, and hidden files are not collected."""

import gc
from pathlib import Path

import pytest

from book._ext.environment import isolate

isolate()
gc.set_threshold(100_000)  # at the default, Python keeps sweeping the objects of every library


def pytest_ignore_collect(collection_path: Path) -> bool | None:
    return collection_path.name.startswith(".") or None


def pytest_itemcollected(item: pytest.Item) -> None:
    if isinstance(item, pytest.DoctestItem):
        item.dtest.globs.clear()  # an example must run as a reader pastes it, with nothing imported
