"""A run's ephemeris files, as we and the oem package interpolate them; and runs that start from such files."""

import numpy as np
import pytest
import xarray
from astropy.time import Time
from oem import OrbitEphemerisMessage

from deadband import formats, sims
from deadband.kernel import DeadbandWarning, InputError
from deadband.kernel.orbits import sampling
from deadband.kernel.time import format_times, parse_time
from support import deadband
from support.ephemerides import OEM, OMM, OPM, metres, orbit_in, saved

EPOCH = parse_time("2021-03-20")  # in an eclipse season
ORBITS = {"geostationary": (42164, 0.0002, 0.05), "transfer": (24400, 0.729, 7), "low": (6778, 0.001, 51.6)}
BURNS = """
[[burn]]
at = 2021-03-20T03:00:00Z
delta_v = [0, 2, 0, "m/s"]
[[burn]]
at = 2021-03-20T06:00:00Z
thruster = "A"
duration = "600 s"
[[burn]]
at = 2021-03-20T06:05:00Z
thruster = "B"
duration = "600 s"
[[burn]]
at = 2021-03-20T09:00:00Z
thruster = "A"
duration = "0.02 s"
"""
EDGES_S = [0, 10800, 21600, 21900, 22200, 22500, 32400, 32400.02, 86400]


def flown(folder, orbit="low", **products):
    size, eccentricity, inclination = ORBITS[orbit]
    scenario = f"""
        kind = "propagate"
        satellite = "SAT"
        duration = "1 d"
        [orbit]
        epoch = 2021-03-20T00:00:00Z
        semi_major_axis = "{size} km"
        eccentricity = {eccentricity}
        inclination = "{inclination} deg"
        raan = "10 deg"
        argument_of_perigee = "170 deg"
        mean_anomaly = "20 deg"
        [[spacecraft]]
        name = "SAT"
        dry_mass = "900 kg"
        propellant = "100 kg"
        area = "30 m2"
        thruster = [
          {{ name = "A", thrust = "10 N", isp = "290 s", direction = [0, 1, 0] }},
          {{ name = "B", thrust = "10 N", isp = "290 s", direction = [0, 0, 1] }},
        ]
    """
    settings = {"drop": ["plots", "report", "tle"], **products}
    result = sims.run(
        saved(folder, "a.toml", scenario + BURNS),
        {f"products.{key}": value for key, value in settings.items()},
    )
    result.write(folder / "out")
    return result._outcome.flights[0].trajectory, folder / "out"


@pytest.mark.parametrize("orbit", ORBITS)
@pytest.mark.parametrize("frame", ["GCRF", "ITRF"])
def test_the_default_step_interpolates_within_a_metre(tmp_path, orbit, frame):
    trajectory, out = flown(tmp_path, orbit, frame=frame, add=["spk", "stk", "csv"])
    tt = EPOCH + np.append(np.linspace(0, 86400, 5001), [10799.999, 32400.007])
    truth = trajectory.states(tt)
    for suffix in ("oem", "nc", "bsp", "e", "csv"):
        table = orbit_in(out / f"SAT.{suffix}")
        assert np.allclose(
            [each.span for each in table.segments], EPOCH + np.c_[EDGES_S[:-1], EDGES_S[1:]], 0, 1e-6
        )
        assert metres(table.states(tt), truth) < 1
        assert np.abs(table.states(tt) - truth)[:, 3:].max() < 2e-5


@pytest.mark.parametrize("orbit", ORBITS)
def test_so_it_does_in_the_oem_package(tmp_path, orbit):
    trajectory, out = flown(tmp_path, orbit)
    message = OrbitEphemerisMessage.open(out / "SAT.oem")
    nodes = [each.tt for each in orbit_in(out / "SAT.oem").segments]
    ends = [0.62 * tt[end] + 0.38 * tt[inner] for tt in nodes for end, inner in ((0, 1), (-1, -2))]
    tt = np.round([*ends, *(EPOCH + np.linspace(100, 86000, 30))], 3)
    found = np.array([message(time).vector for time in Time(format_times(tt))])
    assert (
        metres(found, trajectory.states(tt)) < 1 and np.abs(found - trajectory.states(tt))[:, 3:].max() < 2e-5
    )


def test_a_given_step_the_mass_and_the_final_opm(tmp_path):
    trajectory, out = flown(tmp_path, step="1 min", add=["opm"], drop=["oem", "plots", "report"])
    assert {path.name for path in out.glob("SAT.*")} == {"SAT.nc", "SAT.opm", "SAT.tle"}
    with xarray.open_dataset(out / "SAT.nc") as data:
        assert set(np.diff(data.tai[data.segment == 0]).round(6)) == {60.0}
        assert float(data.mass[0]) == 1000 and float(data.mass[-1]) == pytest.approx(
            orbit_in(out / "SAT.opm").mass_kg
        )
    assert metres(orbit_in(out / "SAT.opm").state, trajectory.states(trajectory.stop)) < 1e-3


def test_too_many_states_are_refused_or_with_the_default_step_left_out(tmp_path, monkeypatch):
    with pytest.raises(InputError, match=r"at this products\.step, .* the limit is 5,000,000"):
        flown(tmp_path, step="0.001 s")
    monkeypatch.setattr(sampling, "MOST_STATES", 100)
    with pytest.warns(DeadbandWarning, match="gets no ephemeris files"):
        assert not list(flown(tmp_path)[1].glob("SAT.*"))


@pytest.mark.filterwarnings("ignore::deadband.kernel.DeadbandWarning")
@pytest.mark.parametrize(
    ("text", "suffix"),
    [(OEM, end) for end in ("oem", "xml", "nc", "bsp", "e", "csv")]
    + [(OPM, "opm")]
    + [(OMM, end) for end in ("omm", "json", "tle")],
    ids=lambda value: value[:9],
)
@pytest.mark.parametrize("naming", ['orbit.file = "a.{}"', 'kernels = ["a.{}"]'])
def test_any_file_starts_a_scenario(tmp_path, text, suffix, naming):
    source = orbit_in(saved(tmp_path, "in", text))
    assert deadband("convert", tmp_path / "in", tmp_path / f"a.{suffix}").status == 0
    scenario = f'kind = "propagate"\nsatellite = "{source.identity.name}"\nduration = "10 min"\n{naming.format(suffix)}'
    trajectory = sims.run(saved(tmp_path, "a.toml", scenario))._outcome.flights[0].trajectory
    assert metres(trajectory.states(source.epoch), source.states(source.epoch)) < 0.01


def test_the_example_keeps_station_from_a_tle(tmp_path):
    result = sims.run("keep-from-tle", {"products.drop": ["plots", "report", "tle", "netcdf"]})
    assert not result.failed and 8 < result.summary["delta_v_m_s"]["total"] < 16
    result.write(tmp_path)
    x, y, _ = formats.load(tmp_path / "DEMO-GEO.bsp").state(-199113, "2026-06-01", frame="ITRF").position_km
    assert np.degrees(np.arctan2(y, x)) == pytest.approx(113, abs=0.05)
