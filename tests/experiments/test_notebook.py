"""What a notebook shows, in a real kernel."""

import os

import nbformat
import pytest
from nbclient import NotebookClient

from tests.oracle import ROOT

CELLS = {
    "imports": "from experiments import *\nfrom experiments.plots import *\nfrom heuristics import solve",
    "progress": "result = solve(generate('u1', 30), 'annealing', time_limit=0.5, progress=True)",
    "formatted": "print(f'{result.objective:.2f}' == f'{float(result):.2f}')",
    "bare": "result.objective",
    "gantt": "plot_gantt(result.schedule)",
    "shown": "import matplotlib.pyplot as plt\nplot_convergence(result)\nplt.show()",
    "batch": "report = run_experiment(Experiment(families='u1', jobs=6, heuristics='tabu'), 'out')",
    "report": "report",
    "hit rates": "plot_hit_rates(report)",
    "frame": "report.to_frame()",
}


@pytest.fixture(scope="module")
def outputs(tmp_path_factory):
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS.values())))
    environment = {key: value for key, value in os.environ.items() if key != "MPLBACKEND"}
    client = NotebookClient(notebook, timeout=600, allow_errors=True)
    client.execute(cwd=str(tmp_path_factory.mktemp("notebook")), env=environment | {"PYTHONPATH": str(ROOT)})
    return {name: cell.outputs for name, cell in zip(CELLS, notebook.cells, strict=True)}


def kinds(shown):
    return [kind for each in shown for kind in each.get("data", ())]


def text(shown):
    return "".join(each.get("text") or each.get("data", {}).get("text/plain", "") for each in shown)


def test_no_cell_raises(outputs):
    assert [each.evalue for shown in outputs.values() for each in shown if each.output_type == "error"] == []


@pytest.mark.parametrize("cell", ["gantt", "shown", "hit rates"])
def test_a_plot_shows_once(cell, outputs):
    assert kinds(outputs[cell]).count("image/png") == 1


@pytest.mark.parametrize("words", ["best", "gap", "moves/s", "since a new best"])
def test_a_search_shows_its_progress(words, outputs):
    assert words in text(outputs["progress"])


def test_a_batch_shows_its_progress_and_none_of_the_figures_that_it_saves(outputs):
    assert "figures: 100%" in text(outputs["batch"])
    assert kinds(outputs["batch"]) == []


def test_a_value_can_be_formatted_and_is_short_by_itself(outputs):
    assert text(outputs["formatted"]) == "True\n"
    assert 0 < len(text(outputs["bare"])) < 60


@pytest.mark.parametrize(("cell", "kind"), [("report", "text/markdown"), ("frame", "text/html")])
def test_a_report_shows_as_a_table(cell, kind, outputs):
    assert kind in kinds(outputs[cell])
