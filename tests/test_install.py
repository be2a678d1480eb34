"""The package as a stranger gets it: in an empty environment, away from the checkout."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

import pytest

ROOT = Path(__file__).parents[1]
PIP = sys.executable, "-m", "pip"
NEEDS_EXTRA = {
    "estimators": "import wcadmm_lite.estimators",
    "experiments": "from wcadmm_lite.experiments import *; camel_trials('six-hump', 1)",
    "prove": "from wcadmm_lite.theory import *; prove(dL <= 0, 'admm', {rho: 2, L: 1, sigma: 0})",
}


def run(*command, cwd):
    env = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHONPATH", "GIT_"))}
    env["PYTHONUTF8"] = "1"
    return subprocess.run(command, cwd=cwd, env=env, capture_output=True, encoding="utf-8")


def succeed(*command, cwd):
    result = run(*command, cwd=cwd)
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy of the checkout, as a Git repository with one commit."""
    folder = tmp_path_factory.mktemp("install") / "source"
    unwanted = shutil.ignore_patterns(".*", "_build", "build", "*.egg-info")
    shutil.copytree(ROOT, folder, ignore=unwanted)
    author = "-c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false"
    for command in "init", "add .", f"{author} commit -m Snapshot":
        succeed("git", *command.split(), cwd=folder)
    return folder


@pytest.fixture(scope="module")
def wheel(source):
    """The wheel, built by way of the source distribution."""
    succeed(sys.executable, "-m", "build", cwd=source)
    (path,) = source.glob("dist/*.whl")
    return path


def contents(wheel):
    with ZipFile(wheel) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_the_readme_example_runs_and_missing_extras_are_named(wheel, tmp_path):
    python = tmp_path / "env" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    succeed(sys.executable, "-m", "venv", "--without-pip", "env", cwd=tmp_path)
    succeed(*PIP, "--python", python, "install", "--no-compile", wheel, cwd=tmp_path)

    example = re.search(
        r"```python\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.S
    )[1]
    assert "none of them failed" in succeed(python, "-c", example, cwd=tmp_path)
    for extra, program in NEEDS_EXTRA.items():
        assert f'pip install ".[{extra}]"' in run(python, "-c", program, cwd=tmp_path).stderr


def test_an_install_from_git_gets_the_same_files_and_requirements(source, wheel, tmp_path):
    succeed(*PIP, "wheel", "--no-deps", f"git+{source.as_uri()}", cwd=tmp_path)
    assert contents(tmp_path / wheel.name) == contents(wheel)
