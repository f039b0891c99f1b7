"""The table of runs, a row each, for CSV and netCDF."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from deadband.formats.base.netcdf_file import create_dataset
from deadband.sims.products.labels import label
from deadband.sims.study.findings import Findings

# Where netCDF's spelling of a unit is not the reports'. A covariance of states has no one unit.
_SPELLINGS = {"years": "yr", "days": "d", "km and km/s": ""}
_NO_SEED = -1


class _Column(NamedTuple):
    values: Any
    meaning: str
    unit: str = ""


def run_columns(findings: Findings) -> dict[str, Any]:
    """A key's unit goes in its heading, as a figure's already does."""
    return {
        f"{name}_{_identifier(column.unit)}"
        if name.startswith("set_") and column.unit
        else name: column.values
        for name, column in _columns(findings).items()
    }


def write_runs(path: Path, findings: Findings) -> None:
    with create_dataset(path, "study") as dataset:
        dataset.setncatts({"title": "The runs of a study", "seed": findings.plan.seed})
        dataset.createDimension("run", len(findings.runs))
        for name, column in _columns(findings).items():
            if isinstance(column.values, np.ndarray):
                variable = dataset.createVariable(name, column.values.dtype, ["run"], zlib=True)
                variable[:] = column.values
            else:
                variable = dataset.createVariable(name, str, ["run"])
                variable[:] = np.array(column.values, dtype=object)
            variable.setncatts(
                {"long_name": column.meaning, **({"units": column.unit} if column.unit else {})}
            )


def _columns(findings: Findings) -> dict[str, _Column]:
    runs, records = findings.runs, findings.records
    seeds = [_NO_SEED if run.seed is None else run.seed for run in runs]
    columns = {
        "run": _Column(np.array([run.number for run in runs]), "number of the run"),
        "case": _Column(np.array([run.case for run in runs]), "case of the sweep"),
        "draw": _Column(np.array([run.draw for run in runs]), "Monte Carlo draw"),
        "seed": _Column(
            np.array(seeds), f"of [errors] or [simulation]; {_NO_SEED} where the scenario's own was kept"
        ),
        "status": _Column([record.status for record in records], "done, failed, refused or crashed"),
        "cut_short": _Column(findings.cut_short.astype(np.int8), "1 if the run failed before its end"),
        "message": _Column([record.message for record in records], "why the run is not done"),
    }
    more = [(f"set_{key}", _Column(values, key, unit)) for key, (values, unit) in findings.settings.items()]
    for key in dict.fromkeys([*findings.key_figures, *findings.figures]):
        more.append((key, _Column(findings.figures[key], key, _unit_in(key))))
    for key, column in more:
        name = _identifier(key)
        while name in columns:
            name += "_"
        columns[name] = column
    return columns


def _identifier(key: str) -> str:
    return re.sub(r"\W+", "_", key).strip("_")[:80] or "unnamed"


def _unit_in(key: str) -> str:
    unit = label(key).unit
    return _SPELLINGS.get(unit, unit).replace("²", "2")
