"""The README's examples do what it says they do."""

import re
from pathlib import Path

from book._ext.website.speeds import table_named

README = (Path(__file__).parents[1] / "README.md").read_text(encoding="utf-8")


def test_one_example_solves_and_verifies_and_the_other_proves(capsys):
    solving, proving = re.findall(r"```python\n(.*?)```", README, re.S)
    exec(solving, {})
    printed = capsys.readouterr().out
    assert "120 of 16384" in printed  # as many stars as the sky has
    assert "convergence is guaranteed" in printed
    exec(proving, {})
    assert capsys.readouterr().out.startswith("proved")


def test_the_headline_speeds_are_those_of_the_saved_results():
    quoted = re.search(r"An estimator's fit is (.*?), leaving out", README)[1]
    squares, logistic, *_ = table_named("estimators.summary").rows
    saved = [f"{ratio:.1f}" for row in (squares, logistic) for ratio in row[3:5]]  # median and mean
    assert re.findall(r"\d\.\d", quoted) == saved
