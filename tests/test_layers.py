"""Imports point down the layers only, and heavy libraries load late."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PORTS = ["invitrotk_py", "msstats_lobd_py", "dcvtestkit_py", "msana_py", "protti_py"]
LAYER = {"rcompat": 0, **dict.fromkeys(PORTS, 1), "assayport": 2, "validation": 3}


def imported_packages(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        if isinstance(node, ast.ImportFrom) and not node.level:
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        for name in names:
            yield name.replace("assayport.validation", "validation").partition(".")[0]


@pytest.mark.parametrize("package", LAYER)
def test_imports_point_down(package):
    wrong = [
        f"{file.relative_to(ROOT)} imports {other}"
        for file in (ROOT / package).rglob("*.py")
        for other in imported_packages(file)
        if other != package and LAYER.get(other, -1) >= LAYER[package]
    ]
    assert not wrong


def modules_loaded_by(code):
    script = f"import sys\n{code}\nprint(*sys.modules, file=sys.stderr)"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    return set(done.stderr.split())


def test_help_loads_neither_pandas_nor_numba():
    loaded = modules_loaded_by("from assayport.cli import run; assert run(['--help']) == 0")
    assert not loaded & {"pandas", "numba"}


def test_importing_the_ports_loads_nothing_heavy():
    loaded = modules_loaded_by(f"import {', '.join(PORTS)}, dcvtestkit_py.lancer")
    assert not loaded & {"matplotlib", "numba", "pyjags", "rpy2"}
