"""The example notebook, executed by a Jupyter kernel."""

import nbformat
from nbclient import NotebookClient
from support import ROOT
from traitlets.config import Config

NOTEBOOK = ROOT / "examples/thermal-entry.ipynb"


def test_the_notebook_runs_and_agrees_with_theory(tmp_path, monkeypatch):
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells), "clear the outputs before committing"
    notebook.cells.append(nbformat.v4.new_code_cell('print(comparison["error_percent"].abs().max(skipna=False))'))
    for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR"):  # the user's own kernels and start-up files stay out
        monkeypatch.setenv(name, str(tmp_path / name))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    loopback = Config(KernelManager={"ip": "127.0.0.1"})

    NotebookClient(notebook, timeout=300, config=loopback, resources={"metadata": {"path": tmp_path}}).execute()

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert any("image/png" in output.get("data", ()) for output in outputs)
    assert float(outputs[-1].text) < 0.5
