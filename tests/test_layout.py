"""The rules on imports and private names."""

import ast
from graphlib import TopologicalSorter

import grimp
import pytest

from tests.oracle import ROOT

PACKAGES = ("vshape", "neighborhoods", "heuristics", "experiments", "run_heuristic")
NAMED_TUPLE_METHODS = {"_replace", "_fields", "_asdict", "_make"}
OTHER_LIBRARIES = {"_exit", "_archive", "_get_source", "_shared_strings"}  # Of os and openpyxl.
NUMBAS_INTERNALS = ROOT / "vshape" / "compiled" / "backend"


def test_there_are_no_import_circles():
    """Imports inside functions and for type checking count too."""
    graph = grimp.build_graph(*PACKAGES, cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(graph.modules) > 100


def foreign_private_names(source):
    defined, used = set(NAMED_TUPLE_METHODS | OTHER_LIBRARIES), set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            defined.add(node.name)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            defined.add(node.id)
        elif isinstance(node, ast.Attribute):
            is_own = isinstance(node.ctx, ast.Store) and getattr(node.value, "id", "") in ("self", "cls")
            (defined if is_own else used).add(node.attr)
        elif isinstance(node, ast.ImportFrom):
            used |= {alias.name for alias in node.names}
    return {name for name in used - defined if name.startswith("_") and not name.endswith("__")}


@pytest.mark.parametrize("package", [*PACKAGES, "examples"])
def test_no_file_reaches_for_anothers_underscore_names(package):
    assert foreign_private_names("from a import _b\nc._d = e._f") == {"_b", "_d", "_f"}
    files = [file for file in (ROOT / package).rglob("*.py") if file.parent != NUMBAS_INTERNALS]
    found = {str(file): foreign_private_names(file.read_text()) for file in files}
    assert {file: names for file, names in found.items() if names} == {}
