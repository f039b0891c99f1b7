"""The shipped notebook is stored without outputs, and runs."""

import ast
import json

import astropy.units as u
import matplotlib
import numpy as np
import pytest

from support import ROOT

NOTEBOOK = json.loads((ROOT / "docs/sizing.ipynb").read_text(encoding="utf-8"))
CELLS = [cell for cell in NOTEBOOK["cells"] if cell["cell_type"] == "code"]
SMALLER = {"life": 14 * u.day, "inclinations": [27] * u.deg, "workers": 1}


def test_it_is_stored_without_outputs():
    assert CELLS and all(cell["outputs"] == [] and cell["execution_count"] is None for cell in CELLS)


def run_cell(source, names):
    """As Jupyter does: a last expression is shown."""
    *body, last = ast.parse(source).body
    is_shown = isinstance(last, ast.Expr) and not source.endswith(";")
    exec(compile(ast.Module(body if is_shown else [*body, last], []), "cell", "exec"), names)
    value = eval(compile(ast.Expression(last.value), "cell", "eval"), names) if is_shown else None
    return value is None or (getattr(value, "_repr_png_", None) or value._repr_html_)()


@pytest.mark.slow
def test_it_sizes_a_satellite_and_sweeps_a_trade(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")
    names = {}
    for cell in CELLS:
        assert run_cell("".join(cell["source"]), names)
        if "parameters" in cell["metadata"].get("tags", []):
            assert SMALLER.keys() <= names.keys()
            names |= SMALLER
    matplotlib.pyplot.close("all")
    runs = names["runs"]
    assert list(runs.status) == ["done"] and list(tmp_path.iterdir()) == []
    # One impulse at apogee, from 1.603 km/s to 3.075 km/s through the inclination, and the rocket equation.
    low, high = np.sqrt(1603**2 + 3075**2 - 2 * 1603 * 3075 * np.cos(np.radians([6, 27])))
    ratio = np.exp(1.05 * (high - low) / (321 * 9.80665))
    assert runs.launch_mass_kg[27] / names["sized"].summary["launch_mass_kg"] == pytest.approx(
        ratio, rel=0.01
    )
