"""The docstrings' examples fit the API pages. pytest runs them, as `conftest.py` arranges."""

from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_code_of_each_example_fits_the_page():
    paths = ROOT.glob("wcadmm_lite/**/*.py")
    visible = [path for path in paths if "/." not in path.relative_to(ROOT).as_posix()]
    lines = [line for path in visible for line in path.read_text(encoding="utf-8").splitlines()]
    code = [line.partition("#")[0].strip() for line in lines]
    examples = [line for line in code if line.startswith((">>> ", "... "))]
    assert examples
    assert [line for line in examples if len(line) > 84] == []
