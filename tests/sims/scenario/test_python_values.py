"""A scenario as a dict, and values of numpy, astropy and pandas wherever a file has a number, quantity or time."""

import datetime
import html
import tomllib
from pathlib import Path

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from astropy.table import Column
from astropy.time import Time, TimeDelta

from deadband import formats, kernel, sims
from deadband.formats.schema.fields import InUnit
from support import INPUTS

COAST = {
    "kind": "propagate",
    "satellite": "CHEMICAL",
    "duration": "6 h",
    "orbit": {
        "epoch": "2027-01-01T03:00:00",
        "position": [42164, 0, 0, "km"],
        "velocity": [0, 3.075, 0, "km/s"],
    },
    "products": {"drop": ["plots", "tle"]},
}
DURATIONS = [
    6 * u.hour,
    np.float32(0.25) * u.day,
    TimeDelta(21600 * u.s),
    datetime.timedelta(hours=6),
    pd.Timedelta(hours=6).as_unit("s"),
    np.timedelta64(360, "m"),
    np.array(np.timedelta64(6, "h")),
]
INSTANTS = [
    Time("2027-01-01T03:00:00"),
    Time("2027-01-01T03:00:37", scale="tai"),
    np.datetime64("2027-01-01T03"),
    pd.Timestamp("2027-01-01T12:00+09:00"),
    pd.Timestamp("2027-01-01T03:00"),
    xr.DataArray(np.datetime64("2027-01-01T03", "ns")),
]


def end(result):
    return result.summary["stop_utc"], result.trajectory.position[-1].values.tolist()


@pytest.fixture(scope="module")
def coast():
    return sims.run(COAST)


@pytest.mark.parametrize(
    ("key", "value"),
    [("duration", each) for each in DURATIONS]
    + [("orbit.epoch", each) for each in INSTANTS]
    + [
        ("orbit.position", [42164e3, 0, 0] * u.m),
        ("orbit.position", (np.int64(42164), np.float32(0), 0, "km")),
        ("orbit.velocity", Column([0, 3.075, 0], unit="km/s")),
        ("orbit.velocity", [0 * u.m / u.s, 3.075 * u.km / u.s, "0 m/s"]),
    ],
    ids=lambda each: each if isinstance(each, str) else type(each).__name__,
)
def test_a_value_means_what_its_text_means(coast, key, value):
    assert end(sims.run(COAST, {key: value})) == end(coast)


@pytest.mark.parametrize(
    "unit",
    ["mN", "MPa", "mbar", "psi", "lbf", "deg_C", "arcsec", "deg/d", "kg/yr", "N m s", "MHz", "ms", "t", "%"],
)
def test_a_quantity_is_read_as_astropy_converts_it(unit):
    with u.imperial.enable():
        quantity = 1.234 * u.Unit(unit)
    si = quantity.to(u.K, u.temperature()) if unit == "deg_C" else quantity.decompose()
    wanted = str(si.unit) or "1"
    assert InUnit(wanted).read(quantity) == pytest.approx(si.value, rel=1e-12)


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("duration", 3 * u.kg, "duration: 'kg' is a unit of mass"),
        ("duration", np.float64(3), "needs its unit"),
        ("duration", [1, 2] * u.day, "expected one quantity"),
        ("duration", np.nan * u.day, "not a number"),
        ("duration", np.timedelta64(1, "M"), "no fixed length"),
        ("duration", np.ma.masked, "masked"),
        ("orbit.epoch", pd.NaT, "not a time"),
        ("orbit.epoch", np.datetime64("NaT"), "not a time"),
        ("orbit.epoch", TimeDelta(1 * u.day), "not a time"),
    ],
)
def test_a_value_that_does_not_fit_is_refused(key, value, cause):
    with pytest.raises(kernel.InputError, match=cause):
        sims.run(COAST, {key: value})


def test_a_dict_runs_as_its_file_does_and_the_report_shows_it(tmp_path, monkeypatch):
    monkeypatch.chdir(INPUTS)
    from_file, from_dict = sims.run("burn.toml"), sims.run(tomllib.loads(Path("burn.toml").read_text()))
    assert from_dict.burns.equals(from_file.burns) and len(from_file.burns)
    sims.run(COAST | {"duration": 1 * u.hour, "title": None}).write(tmp_path)
    assert 'duration = "1.0 h"' in html.unescape((tmp_path / "report.html").read_text(encoding="utf-8"))


def test_a_dict_s_faults_name_their_key_and_no_line():
    for call in (sims.run, sims.check):
        with pytest.raises(kernel.InputError, match=r"^scenario.dict: duration: 6 needs its unit"):
            call(COAST | {"duration": 6})
        with pytest.raises(kernel.InputError, match="a file, an example's name or a dict"):
            call([COAST])


def test_a_dict_is_a_study_that_follows_a_file_in_the_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sims.copy_example("propagate", "earlier")
    sweep = {"duration": np.arange(1, 3) * u.hour}
    study = {
        "kind": "propagate",
        "follows": Path("earlier/propagate.toml"),
        "duration": "1 h",
        "study": {"sweep": sweep},
    }
    assert "after propagate.toml" in sims.check(study)
    runs = sims.run(study, workers=np.int64(1)).tables["runs"]
    assert list(runs.status) == ["done", "done"] and list(runs.set_duration_h) == [1, 2]
    second = sims.run(study, {"study.only": runs.run[1]})
    assert second.summary["overrides"]["duration"] == "2.0 h"


def test_a_data_frame_is_an_array_of_tables():
    burns = pd.DataFrame(
        {
            "at": pd.to_datetime(["2027-01-01T04:00", "2027-01-01T06:00"]),
            "thruster": ["EAST", "WEST"],
            "duration": pd.to_timedelta([10, 20], unit="s"),
            "purpose": ["trial", None],
        }
    )
    flown = sims.run(COAST | {"burn": burns}).burns
    assert list(flown.start_utc) == list(burns["at"]) and list(flown.duration_s) == [10, 20]


@pytest.mark.parametrize("at", INSTANTS, ids=lambda each: type(each).__name__)
def test_the_queries_take_any_time(coast, at):
    pool, text, stop = coast.pool, COAST["orbit"]["epoch"], "2027-01-01T05:00"
    assert pool.state("CHEMICAL", at).position_km == pytest.approx([42164, 0, 0], abs=1e-5)
    assert sims.describe_state(pool, "CHEMICAL", at)["time_utc"] == f"{text}.000"
    sky = {"station": "DAEJEON", "stop": stop, "min_elevation": "-90 deg"}
    (found,), (expected,) = (sims.find_passes(pool, "CHEMICAL", start=each, **sky) for each in (at, text))
    assert found.duration_s == pytest.approx(expected.duration_s, abs=1e-6)


def test_the_queries_take_numpy_names_and_any_quantity():
    pool = formats.load(INPUTS / "sar-1.tle")
    number = np.int64(pool.orbits[0].identity.catalog_number)
    plain = {"start": "2024-03-10", "stop": "2024-03-10T12:00", "station": "DAEJEON"}
    rich = plain | {"start": np.datetime64("2024-03-10"), "stop": pd.Timestamp("2024-03-10T12:00", tz="UTC")}
    assert sims.find_passes(pool, number, **rich, min_elevation=5 * u.deg, frequency=0.4 * u.GHz) == (
        sims.find_passes(pool, "SAR-1", **plain, min_elevation="5 deg", frequency="0.4 GHz")
    )
    assert (
        sims.find_events(pool, "180 E", **rich, beamwidth=60 * u.arcmin)
        == (sims.find_events(pool, "180 E", **plain, beamwidth="60 arcmin"))
        != []
    )
    assert sims.fit_tle(pool, number, at=rich["stop"]) == sims.fit_tle(pool, "SAR-1", at=plain["stop"])
    times = pd.Series(pd.date_range("2024-03-10T09:00", periods=2, freq="12h", tz="+09:00"))
    states = [pool.state(number, at).position_km for at in (times, [plain["start"], plain["stop"]])]
    assert np.array_equal(*states)
    with pytest.raises(kernel.InputError, match="expected one time"):
        sims.fit_tle(pool, number, at=Time([plain["start"], plain["start"]]))
