"""How `make` chooses its Python and keeps `.venv`, tried with stand-ins that install nothing."""

import os
import shlex
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(os.name == "nt" or not shutil.which("make"), reason="needs make")

# This Python under another name and version. Its `venv` is the real one, less pip.
STAND_IN = """
import os, sys

sys.executable = sys._base_executable = sys.argv.pop(1)
sys.version_info = tuple(map(int, sys.argv.pop(1).split(".")))
sys.argv = [argument for argument in sys.argv if argument != "-I"]
_, flag, what, *sys.argv[1:] = sys.argv
if flag == "-c":
    exec(what)
elif what == "pip":
    print("installing for", "%d.%d.%d" % sys.version_info)
    sys.exit(os.path.exists("pip-fails"))
else:
    import runpy, venv
    venv.EnvBuilder._setup_pip = lambda *_: None
    runpy.run_module(what, run_name="__main__")
"""


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    for folder in "bin", "project":
        (tmp_path / folder).mkdir()
    monkeypatch.chdir(tmp_path / "project")
    shutil.copy(Path(__file__).parents[1] / "Makefile", ".")
    for name in "requirements.txt", "pyproject.toml":
        Path(name).touch()
    Path("stand_in.py").write_text(STAND_IN, encoding="utf-8")
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=os.pathsep)
    for name in "PYTHON", "MAKEFLAGS", "MAKELEVEL":  # `make test PYTHON=…` passes these down
        monkeypatch.delenv(name, raising=False)


def provide(name, version):
    path = Path("../bin", name).resolve()
    words = shlex.join([sys.executable, "-I", "-S", "stand_in.py", str(path), version])
    path.write_text(f'#!/bin/sh\nexec {words} "$@"\n', encoding="utf-8")
    path.chmod(0o755)


def make(*arguments):
    return subprocess.run(["make", "env", *arguments], capture_output=True, encoding="utf-8")


def installs(*arguments):
    """The version for which `make` installed the pins, or None if it had no need to."""
    result = make(*arguments)
    assert result.returncode == 0, result.stderr
    return result.stdout.partition("installing for ")[2].partition("\n")[0] or None


def test_python_is_remembered_and_another_one_starts_afresh():
    provide("python3", "3.11.0")
    provide("newer", "3.13.9")
    assert installs() == "3.11.0"
    Path(".venv/old").touch()
    assert installs() is None and Path(".venv/old").exists()
    assert installs("PYTHON=newer") == "3.13.9" and not Path(".venv/old").exists()
    assert installs() is None
    assert installs("PYTHON=python3") == "3.11.0"


def test_a_new_interpreter_behind_the_same_name_is_noticed():
    provide("python3", "3.11.2")
    assert installs() == "3.11.2"
    provide("python3", "3.12.1")
    assert installs() == "3.12.1"
    provide("twin", "3.12.1")
    Path("../bin/python3").unlink()
    Path("../bin/python3").symlink_to("twin")
    assert installs() == "3.12.1"


def test_an_environment_made_by_hand_is_filled_and_kept():
    provide("python3", "3.10.13")
    provide("newer", "3.13.0")
    subprocess.run(["newer", "-m", "venv", ".venv"], check=True)
    Path(".venv/own").touch()
    assert installs() == "3.13.0" and Path(".venv/own").exists()


@pytest.mark.parametrize("transfer", [shutil.move, partial(shutil.copytree, symlinks=True)])
@pytest.mark.parametrize("name", ["project 2", """[2026] l'été "$HOME" `x` 50%20 \\n #?*"""])
def test_a_checkout_that_is_moved_or_copied_gets_a_new_environment(transfer, name, monkeypatch):
    provide("python3", "3.12.0")
    assert installs() == "3.12.0"
    Path(".venv/old").touch()
    here = Path.cwd()
    monkeypatch.chdir(transfer(here, here.with_name(name)))
    assert installs() == "3.12.0" and not Path(".venv/old").exists()
    assert installs() is None
    assert not here.exists() or (here / ".venv/old").exists()


def test_a_checkout_reached_by_a_link_keeps_its_environment(tmp_path, monkeypatch):
    provide("python3", "3.12.0")
    assert installs() == "3.12.0"
    (tmp_path / "link").symlink_to("project")
    monkeypatch.setenv("PWD", str(tmp_path / "link"))
    assert installs() is None


def test_an_environment_that_is_only_linked_to_is_never_emptied(tmp_path):
    provide("python3", "3.12.0")
    provide("newer", "3.13.0")
    subprocess.run(["python3", "-m", "venv", tmp_path / "shared"], check=True)
    (tmp_path / "shared/own").touch()
    Path(".venv").symlink_to(tmp_path / "shared")
    assert installs() == "3.12.0" and Path(".venv/own").exists()
    assert installs("PYTHON=newer") == "3.13.0" and (tmp_path / "shared/own").exists()


def test_the_pins_are_installed_when_their_text_changes_whatever_their_date():
    provide("python3", "3.12.0")
    assert installs() == "3.12.0"
    os.utime("requirements.txt", (4e9, 4e9))
    assert installs() is None
    Path("requirements.txt").write_text("numpy==2.0.0", encoding="utf-8")
    os.utime("requirements.txt", (0, 0))
    assert installs() == "3.12.0"


def test_an_install_that_failed_is_tried_again_even_with_the_old_pins():
    provide("python3", "3.12.0")
    assert installs() == "3.12.0"
    Path("requirements.txt").write_text("numpy==0", encoding="utf-8")
    Path("pip-fails").touch()
    assert make().returncode
    Path("requirements.txt").write_text("", encoding="utf-8")
    Path("pip-fails").unlink()
    assert installs() == "3.12.0"


@pytest.mark.parametrize("version", ["3.1.1", "3.10.13", "3.14.0", "missing"])
def test_an_unsupported_python_gets_one_line_and_changes_nothing(version):
    provide("python3", "3.12.0")
    assert installs() == "3.12.0"
    if version != "missing":
        provide("unsupported", version)
    result = make("PYTHON=unsupported")
    (line,) = (result.stdout + result.stderr).splitlines()
    assert result.returncode and f"3.11 to 3.13 is needed, but unsupported is {version}." in line
    assert installs() is None
