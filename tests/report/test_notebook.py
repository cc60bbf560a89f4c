import os
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

NOTEBOOK = Path(__file__).parents[2] / "docs" / "example.ipynb"


def test_the_example_notebook_shows_tables_and_a_figure(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [cell.outputs for cell in notebook.cells if cell.cell_type == "code"]
    ranking, figure, fit, points, _ = (own[-1]["data"] for own in outputs)
    assert ranking["text/html"].index("<p>Use ") < ranking["text/html"].index("<table")
    assert "image/png" in figure
    assert "Fitted parameters" in fit["text/html"]
    assert points["text/html"].count("<tr>") == 1 + 5
    assert (tmp_path / "aspirin-report" / "recommended.toml").exists()
