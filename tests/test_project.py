"""The examples, the manual and the public surface."""

import ast
import importlib
import inspect
import os
import re
import runpy
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest

from experiments import Experiment, run_experiment
from heuristics.driver.plugins import HEURISTICS
from tests.oracle import EXAMPLES, ROOT

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
PUBLIC = [
    "vshape",
    "vshape.exact",
    "vshape.theory",
    "neighborhoods",
    "neighborhoods.kernels",
    "neighborhoods.lemma2",
    "heuristics",
    "heuristics.roar",
    "experiments",
    "experiments.plots",
]
PRINTED = {
    "threshold_accepting": "89.363336",
    "great_deluge": "89.363336",
    "described_neighborhood": "36.928",
    "python_neighborhood": "moves checked",
    "compiled_neighborhood": "moves checked",
    "own_objective": "71.7341",
    "roar_adapter": "89.363336",
    "alns": "regret_insertion",
}


@pytest.mark.parametrize("name", PRINTED)
def test_examples_run_outside_the_checkout_and_fit_a_page(name, tmp_path):
    script = shutil.copy(EXAMPLES / f"{name}.py", tmp_path)
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    done = subprocess.run(
        [sys.executable, script], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0 and PRINTED[name] in done.stdout, done.stderr
    assert len((EXAMPLES / f"{name}.py").read_text().splitlines()) <= (70 if name == "alns" else 30)


@pytest.mark.parametrize("file", sorted(EXAMPLES.glob("*.toml")), ids=lambda file: file.name)
def test_a_study_gives_each_of_its_configurations_a_result(file, tmp_path):
    study = Experiment.from_toml(file, instances=1, jobs=6, iterations=3)
    found = run_experiment(
        replace(study, families=study.families[:1]), tmp_path, progress=False, plot_formats=()
    )
    assert [run.error for run in found.runs] == [None] * len(study.heuristics)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```python" in page.read_text()], ids=lambda p: p.name
)
def test_python_snippets_run_and_print_what_they_say(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    code = "\n".join(re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL))
    (tmp_path / "page.py").write_text(code)
    runpy.run_path("page.py", run_name="__main__")
    claimed = re.findall(r"print\(.*\)  # (.*)", code)
    assert claimed and capsys.readouterr().out.splitlines() == claimed


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"


@pytest.mark.parametrize("name", PUBLIC)
def test_public_names_exist_and_are_in_the_reference(name):
    module, reference = importlib.import_module(name), (ROOT / "docs" / "reference.md").read_text()
    for public in module.__all__:
        assert hasattr(module, public) and re.search(rf"`{public}\b", reference), public


@pytest.mark.parametrize("name", PUBLIC)
def test_public_functions_explain_their_parameters(name):
    module, unexplained = importlib.import_module(name), []
    for public in module.__all__:
        if inspect.isfunction(
            function := getattr(getattr(module, public), "py_func", getattr(module, public))
        ):
            explained = re.findall(r"\w+", inspect.getdoc(function).partition("Parameters\n")[2])
            unexplained += [
                (public, each) for each in inspect.signature(function).parameters if each not in explained
            ]
    assert unexplained == []


@pytest.mark.parametrize("name", HEURISTICS.built_in)
def test_heuristics_are_short_and_built_from_public_blocks_alone(name):
    source = inspect.getsource(inspect.getmodule(HEURISTICS.find(name)))
    assert len(source.splitlines()) <= 60
    public = {name for package in PUBLIC for name in importlib.import_module(package).__all__}
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom) and node.module not in sys.stdlib_module_names:
            assert {alias.name for alias in node.names} <= public
        assert not (isinstance(node, ast.Attribute) and node.attr.startswith("_"))
