"""The build's order of execution, tried on books of a few one-cell chapters."""

import os
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from joblib import cpu_count

from book._ext.side_by_side import SLOWEST

CONF = f"""
import sys
sys.path.append({str(Path(__file__).parents[1] / "book/_ext")!r})
extensions, nb_execution_mode, nb_output_stderr = ["myst_nb", "side_by_side"], "cache", "error"
exclude_patterns, nb_execution_timeout = ["_build"], 120
"""
# This cell ends only if the other chapter runs at the same time.
MEET = """
import pathlib, time
pathlib.Path("{0}.began").touch(exist_ok=False)
while not pathlib.Path("{1}.began").exists():
    time.sleep(0.05)
"""


def build(folder, **chapters):
    (folder / "conf.py").write_text(CONF, encoding="utf-8")
    (folder / "index.md").write_text("# Book\n```{toctree}\n:glob:\n*\n```", encoding="utf-8")
    for name, code in chapters.items():
        cells = [nbformat.v4.new_markdown_cell(f"# {name}"), nbformat.v4.new_code_cell(code)]
        kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
        notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
        nbformat.write(notebook, folder / f"{name}.ipynb")
    command = [sys.executable, "-m", "sphinx", "-W", "--keep-going", ".", "_build/html"]
    env = os.environ | {"LOKY_MAX_CPU_COUNT": "2"}
    return subprocess.run(command, cwd=folder, env=env, capture_output=True, encoding="utf-8")


def test_chapters_run_together_and_once_and_the_slowest_first(tmp_path, monkeypatch):
    monkeypatch.delenv("LOKY_MAX_CPU_COUNT", raising=False)
    if cpu_count() < 2:
        pytest.skip("needs two cores")
    first, second = SLOWEST[:2]
    # The largest file would go first, but it has to wait until the other two have met.
    last = f"import os; assert os.path.exists('{second}.began')  # {'long ' * 200}"
    pair = {first: MEET.format(first, second), second: MEET.format(second, first)}
    result = build(tmp_path, a_large_file=last, **pair)
    assert result.returncode == 0, result.stderr


def test_a_failed_cell_and_a_warning_are_both_reported(tmp_path):
    false, noisy = "assert 1 > 2, 'false ' + 'claim'", "import sys; print(1, file=sys.stderr)"
    result = build(tmp_path, false=false, noisy=noisy)
    assert result.returncode and "false claim" in result.stderr
    assert "stderr was found" in result.stderr


def test_the_slowest_chapters_exist():
    assert all((Path(__file__).parents[1] / f"book/{name}.ipynb").exists() for name in SLOWEST)
