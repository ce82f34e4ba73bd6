"""Imports run one way, and the engine loads nothing but NumPy and SciPy."""

import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
LAYERS = [
    "structures",
    "kernels",
    "optimizers",
    "models",
    "solvers",
    "applications",
    "plot",
    "files",
    "compat",
    "mex_shim",
    "r_shim",
    "cli",
]
IMPORT = re.compile(
    r"^\s*(?:from|import) (?:slra_cy\.|\.\.+)(\w+)|^\s*from (?:slra_cy|\.\.+) import (\w+)", re.M
)


def test_no_layer_imports_a_higher_one():
    found = 0
    for height, layer in enumerate(LAYERS):
        folder = ROOT / layer if (ROOT / layer).is_dir() else ROOT / "slra_cy" / layer
        for source in folder.rglob("*.p[xy]*"):
            if source.suffix != ".pyc":
                imported = {a or b for a, b in IMPORT.findall(source.read_text("utf-8"))} & set(LAYERS)
                found += len(imported)
                assert not imported & set(LAYERS[height + 1 :]), source
    assert found > 50


def test_compat_has_no_numerics_and_no_branch_reads_a_message():
    sources = {
        path: path.read_text("utf-8") for top in ("slra_cy", "compat") for path in (ROOT / top).rglob("*.py")
    }
    factorizations = re.compile(r"linalg\.(svd|solve|lstsq|qr|eig|p?inv|matrix_rank)")
    assert not [
        path
        for path, text in sources.items()
        if path.is_relative_to(ROOT / "compat") and factorizations.search(text)
    ]
    reading = re.compile(r"\.message(\.startswith| [=!]=)| in \w+\.message\b")
    assert not [path for path, text in sources.items() if reading.search(text)] and len(sources) > 100


def test_eigenvalues_come_from_the_one_place_where_their_type_does_not_depend_on_numpy():
    sources = (ROOT / "slra_cy").rglob("*.py*")
    texts = [(path.name, path.read_text("utf-8")) for path in sources if path.suffix != ".pyc"]
    calls = re.compile(r"linalg\.eig(vals)?\(")
    assert [name for name, text in texts if calls.search(text)] == ["eigen.py"]


def test_the_engine_needs_numpy_and_scipy_alone():
    others = ["click", "joblib", "threadpoolctl", "tqdm", "openpyxl", "pandas", "matplotlib"]
    script = f"""
import sys
sys.modules.update(dict.fromkeys({others}))
import numpy, slra_cy, slra_cy.compat
assert slra_cy.solve(numpy.sin(numpy.arange(300)), slra_cy.Hankel(3), 2, starts=2).converged
"""
    subprocess.run([sys.executable, "-c", script], check=True)
