import ast
import graphlib
import shutil
import subprocess
import sys

from .support.processes import python


def test_every_way_to_import_evolve():
    code = """
import ycs_fast.evolve
from ycs_fast import evolve as first
from ycs_fast.evolve import evolve as second
print(first is second is ycs_fast.evolve is ycs_fast.evolve.evolve, callable(first))
"""
    assert python(code) == "True True\n"


def test_no_modules_import_each_other_in_a_circle(root):
    imports = {}
    for path in (root / "ycs_fast").rglob("*.py"):
        parts = path.relative_to(root).with_suffix("").parts
        imports[name := ".".join(parts).removesuffix(".__init__")] = set()
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = ".".join([*parts[: -node.level], *filter(None, [node.module])])
                imports[name] |= {base} if node.module else {f"{base}.{alias.name}" for alias in node.names}
    graphlib.TopologicalSorter(imports).prepare()
    for name, others in imports.items():
        if name.startswith("ycs_fast.files."):
            strangers = ("ycs_fast.search", "ycs_fast.files.write" if ".read" in name else "ycs_fast.files.read")
            assert not [other for other in others if other.startswith(strangers)], name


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
