"""What a Result holds in memory is what pandas, xarray and matplotlib read from its files."""

import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.image import imread

from deadband import formats, kernel, sims
from deadband.sims.products.data_frames import data_frame
from deadband.sims.scenario.outcome import Sheet

QUICK = {"drop": ["plots", "report", "tle"]}
KEEPING = {
    "kind": "stationkeeping",
    "satellite": "CHEMICAL",
    "start": "2027-01-01",
    "slot": {"longitude": "30 W", "longitude_tolerance": "0.1 deg", "latitude_tolerance": "0.1 deg"},
}
MISSION = KEEPING | {
    "kind": "mission",
    "phase": [{"kind": "stationkeeping", "duration": "14 d"}, {"kind": "propagate", "duration": "1 d"}],
}
RUNS = {
    "flight": ("propagate", {"products": QUICK | {"frame": "ITRF", "step": "5 min"}}),
    "fleet": ("fleet", {"duration": "14 d", "products": QUICK}),
    "mission": (MISSION, {"products": QUICK}),
    "study": (
        KEEPING,
        {"duration": "7 d", "study.sweep": {"slot.longitude": ["30 W", "75 E"]}, "products": QUICK},
    ),
    "link": ("uosat-link", {"products": QUICK}),
}


@pytest.fixture(scope="module")
def flown(tmp_path_factory):
    done = {}

    def fly(name):
        if name not in done:
            result = sims.run(*RUNS[name], workers=1 if name == "study" else None)
            done[name] = result, result.write(tmp_path_factory.mktemp(name))[0].parent
        return done[name]

    return fly


@pytest.mark.parametrize("name", RUNS)
def test_the_tables_are_the_csv_files(flown, name):
    result, folder = flown(name)
    assert set(result.tables) == {path.stem for path in folder.glob("*.csv")} != set()
    for stem, table in result.tables.items():
        read = pd.read_csv(folder / f"{stem}.csv")
        assert list(table) == list(read) and len(table) == len(read)
        for key, column in table.items():
            if key.endswith("_utc"):
                assert column.dtype.kind == "M" and list(column) == list(pd.to_datetime(read[key]))
            elif column.dtype.kind in "fiub":
                np.testing.assert_allclose(column, read[key].astype(float), rtol=1e-12)
            else:
                assert list(column) == ["" if pd.isna(cell) else str(cell) for cell in read[key]]
    if "burns" in result.tables:
        assert result.burns.equals(result.tables["burns"])
        assert result.burns.delta_v_m_s.sum() == pytest.approx(result.summary["delta_v_m_s"]["total"])


@pytest.mark.parametrize("name", ["flight", "mission"])
def test_the_trajectory_is_the_netcdf_file(flown, name):
    result, folder = flown(name)
    (path,) = folder.glob("*.nc")
    xr.testing.assert_identical(result.trajectory, xr.load_dataset(path, decode_timedelta=False))
    assert result.trajectory.indexes["time"].is_monotonic_increasing


def test_a_fleet_has_each_file_s_states_and_no_gap_between_them(flown):
    result, folder = flown("fleet")
    fleet = result.trajectory
    assert fleet.sizes["satellite"] == 3 and not fleet.position.isnull().any()
    for name in fleet.satellite.values:
        own, file = (
            fleet.sel(satellite=name, drop=True),
            xr.load_dataset(folder / f"{name}.nc", decode_timedelta=False),
        )
        xr.testing.assert_equal(own.sel(time=file.time), file.drop_dims("segments"))
        between = formats.load(folder / f"{name}.oem").state(name, own.time).position_km
        assert np.abs(between - own.position.values).max() < 1e-3
        assert own.position.units == "km" and (own.mass.diff("time") <= 0).all()


def test_the_pool_answers_as_the_written_ephemeris_does(flown):
    result, folder = flown("mission")
    read, times = formats.load(folder / "CHEMICAL.oem"), pd.date_range("2027-01-01", "2027-01-15", freq="7h")
    assert result.pool.coverage("CHEMICAL") == read.coverage("CHEMICAL")
    states = [pool.state("CHEMICAL", times, observer="DAEJEON").position_km for pool in (result.pool, read)]
    np.testing.assert_allclose(*states, rtol=0, atol=1e-5)


def test_the_orbit_that_a_flight_starts_from_never_stands_in_for_it(flown):
    _, folder = flown("mission")
    scenario = {"kind": "propagate", "satellite": "CHEMICAL", "start": "2027-01-02", "duration": "1 h"}
    pool = sims.run(
        scenario | {"kernels": [folder / "CHEMICAL.oem"], "orbit": {"file": folder / "CHEMICAL.oem"}}
    ).pool
    with pytest.raises(kernel.CoverageError):
        pool.state("CHEMICAL", "2027-01-05")


def test_a_study_is_one_table_and_says_why_it_has_no_burns(flown):
    result, _ = flown("study")
    assert list(result.tables["runs"].set_slot_longitude_deg) == [-30, 75]
    with pytest.warns(kernel.DeadbandWarning, match="study.only"):
        assert result.burns.empty and not result.trajectory


def test_a_figure_is_the_png_of_its_name(tmp_path):
    result = sims.run("propagate", {"products.drop": ["report", "tle"]})
    written = [path for path in result.write(tmp_path) if path.suffix == ".png"]
    assert [path.stem for path in written] == result.figure_names != []
    shown = imread(io.BytesIO(result.figure(written[0].name)._repr_png_()))
    assert np.array_equal(shown, imread(written[0]))
    with pytest.raises(kernel.InputError, match=written[0].stem):
        result.figure("nothing")


def test_jupyter_is_shown_the_verdict_with_a_user_s_text_as_text():
    result = sims.run("uosat-link", {"title": "<script>&"})
    page = result._repr_html_()
    assert "&lt;script&gt;&amp;" in page and "<script" not in page and "Failed" not in page
    assert all(f"<code>{name}</code>" in page for name in [*result.tables, *result.figure_names])
    assert result.verdict in repr(result)


def test_a_leap_second_and_an_empty_cell_in_a_table():
    table = data_frame(
        Sheet("a", "A", {"time_utc": ["2016-12-31T23:59:60.500", None], "mass_kg": [None, 2.0]})
    )
    assert table.time_utc[0] == pd.Timestamp("2016-12-31T23:59:59.999999") and table.time_utc[1] is pd.NaT
    assert np.isnan(table.mass_kg[0]) and table.mass_kg.dtype == float


def test_pandas_and_xarray_wait_until_they_are_asked_for():
    code = "import sys; from deadband import sims; sims.run('uosat-link')._repr_html_(); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert {"pandas", "xarray"}.isdisjoint(modules.split())
