import shutil
import subprocess
import sys

import ycs_fast as ycs

from .support.processes import python


def test_every_way_to_import_evolve():
    code = """
import ycs_fast.evolve
from ycs_fast import evolve as first
from ycs_fast.evolve import evolve as second
print(first is second is ycs_fast.evolve is ycs_fast.evolve.evolve, callable(first))
"""
    assert python(code) == "True True\n"


def test_the_public_names_exist_and_are_documented():
    assert all(getattr(ycs, name).__doc__ for name in ycs.__all__)


def test_solving_imports_no_other_package():
    code = """
import sys, numpy, zoneinfo
before = set(sys.modules)
import ycs_fast
ycs_fast.evolve(ycs_fast.Instance([1, 2, 3], 2))
names = {name.split(".")[0] for name in set(sys.modules) - before} - sys.stdlib_module_names
print(*(name for name in names if "cython" not in name and name != "numpy"))
"""
    assert python(code) == "ycs_fast\n"


def test_an_unbuilt_checkout_says_how_to_build_it(root, tmp_path):
    shutil.copytree(root / "ycs_fast", tmp_path / "ycs_fast", ignore=shutil.ignore_patterns("*.so"))
    done = subprocess.run([sys.executable, "-c", "import ycs_fast"], cwd=tmp_path, capture_output=True, text=True)
    assert "are not built for this Python. Run `python -m pip install -e .`" in done.stderr
