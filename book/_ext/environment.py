"""A Sphinx extension that keeps the user's own settings from the build and from its kernels.

It has to come before anything that imports Matplotlib. The tests use it too, in `conftest.py`.
"""

import atexit
import gc
import json
import os
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
# How the names begin of the variables that change what a chapter computes, prints or draws.
DROPPED = (
    *("PYTHON", "IPY", "JUPYTER", "MPLBACKEND", "COLUMNS", "LINES"),
    *("NPY_", "NUMPY_", "SCIPY_", "SYMPY_", "MPMATH_", "PANDAS_", "SKLEARN_", "JOBLIB_", "TQDM_"),
    *("READTHEDOCS", "SOURCE_DATE_EPOCH"),
)
# Work is spread over processes, so each gets one BLAS thread.
THREADS = "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"
# Most objects here last as long as their process, so searching them for garbage is time wasted.
RARELY = 50_000  # new objects between two searches; Python's default is 700 or 2,000
KERNEL_SETTINGS = f"""\
import atexit, gc
gc.set_threshold({RARELY})
atexit.register(gc.freeze)
c.HistoryManager.enabled = False
"""


def setup(app: Any) -> dict[str, bool]:
    if Path(app.srcdir).resolve() != ROOT:
        raise RuntimeError(f"these extensions come from another book, {ROOT}; unset PYTHONPATH")
    if sys.flags.optimize > 1:
        raise RuntimeError("Python has dropped the API's docstrings; unset PYTHONOPTIMIZE")
    isolate()
    return {"parallel_read_safe": True, "parallel_write_safe": True}


def isolate() -> None:
    """Give this process, and each that it starts, this checkout's package and default settings."""
    if os.pathsep in str(ROOT):
        raise RuntimeError(f"Python cannot search a folder with {os.pathsep!r} in its path: {ROOT}")
    for name in [name for name in os.environ if name.startswith(DROPPED)]:
        del os.environ[name]
    settings = _default_settings()
    os.environ.update(
        dict.fromkeys(THREADS, "1"),
        PYTHONPATH=str(ROOT),
        PYTHONHASHSEED="0",
        PYTHONUTF8="1",
        DOCUTILSCONFIG=os.devnull,
        IPYTHONDIR=str(settings),
        JUPYTER_PATH=str(settings),
        MATPLOTLIBRC=str(settings),
    )
    sys.path.insert(0, str(ROOT))
    gc.set_threshold(RARELY)


def _default_settings() -> Path:
    """Return a folder that Matplotlib, IPython and Jupyter can read in place of the user's."""
    folder = Path(tempfile.mkdtemp(prefix="wcadmm-settings-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    # A kernel overrides this backend with its own.
    (folder / "matplotlibrc").write_text("backend: agg\n", encoding="utf-8")
    (profile := folder / "profile_default").mkdir()
    (profile / "ipython_config.py").write_text(KERNEL_SETTINGS, encoding="utf-8")
    kernel = folder / "kernels/python3/kernel.json"
    kernel.parent.mkdir(parents=True)
    command = ["python", "-m", "ipykernel_launcher", "-f", "{connection_file}"]  # this Python
    spec = {"argv": command, "display_name": "Python 3", "language": "python"}
    kernel.write_text(json.dumps(spec), encoding="utf-8")
    return folder
