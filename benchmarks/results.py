"""A table of results: how it is printed, and how it is kept for the performance page."""

import math
from collections.abc import Sequence
from itertools import starmap
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import yaml

FOLDER = Path(__file__).parents[1] / "book/_results"


class Table(NamedTuple):
    """Rows of numbers and labels. A cell may hold a list of them, such as ours and a rival's."""

    columns: dict[str, str]  # each heading, and the format of every figure under it
    rows: Sequence[Sequence[Any]]
    blank: str = "–"  # printed for a figure that is None, infinite or NaN

    def text(self, cell: Any, heading: str) -> str:
        """Return a cell of the given column as the reader sees it."""
        cell = _plain(cell)
        if isinstance(cell, list):
            return " / ".join(self.text(part, heading) for part in cell)
        if cell is None:
            return self.blank
        text = format(cell, self.columns[heading])
        return f"{cell:.0f}" if "e+" in text else text  # 1117, and not 1.12e+03

    def markdown(self) -> str:
        """Return the whole table."""
        body = (starmap(self.text, zip(row, self.columns, strict=True)) for row in self.rows)
        lines = self.columns, ["---"] * len(self.columns), *body
        return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def save(file: Path, machine: str, tables: dict[str, Table]) -> None:
    """Write a section's tables as YAML, one row to a line. A failure leaves the old file whole."""
    options: dict[str, Any] = {"sort_keys": False, "allow_unicode": True, "width": 1000}
    text = yaml.dump({"machine": machine, "tables": tables}, Dumper=_Dumper, **options)
    draft = file.with_name(f".{file.name}")  # hidden, so that a build would ignore it
    draft.write_text(text, encoding="utf-8")
    draft.replace(file)


class _Dumper(yaml.SafeDumper):
    """Writes a table as a mapping, and each of its rows on one line."""

    def represent_data(self, data: Any) -> yaml.Node:
        if isinstance(data, Table):
            rows = [tuple(_plain(row)) for row in data.rows]
            data = {"columns": dict(data.columns), "rows": rows, "blank": data.blank}
        if isinstance(data, tuple):
            return self.represent_sequence("tag:yaml.org,2002:seq", data, flow_style=True)
        return super().represent_data(data)


def _plain(value: Any) -> Any:
    """Return a value in Python's own types, with six digits at most to a float."""
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(part) for part in value]
    if isinstance(value, float):
        return float(f"{value:.6g}") if math.isfinite(value) else None
    return value.item() if isinstance(value, np.generic) else value
