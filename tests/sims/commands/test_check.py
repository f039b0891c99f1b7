import re
import shutil

import pytest

from deadband import sims
from deadband.kernel.dynamics.trajectory import Trajectory
from support import INPUTS, ROOT, deadband
from support.files import SCENARIO, STATION, written

FOLLOWER = 'kind = "propagate"\nfollows = "probe.toml"\nduration = "1 h"\n'
BURN = '[[burn]]\nat = 2021-01-31T02:30:00Z\nthruster = "EAST"\nduration = "5 s"\n'
TANK = '[[spacecraft.tank]]\nname = "T"\nvolume = "400 l"\npropellant = "300 kg"\npressure = "20 bar"\n'
ELEMENTS = SCENARIO[SCENARIO.index("semi_major") : SCENARIO.index("\n[products]")]


@pytest.fixture
def inputs(tmp_path):
    return shutil.copytree(INPUTS, tmp_path / "inputs")


def faults(path):
    """Each fault's key, and its line."""
    checked = deadband("check", path)
    assert (checked.status, checked.out) == (2, "")
    return {
        key: int(line) for line, key in re.findall(r"^error: .*?, line (\d+): (\S+): ", checked.err, re.M)
    }


def test_every_shipped_file_is_valid_and_none_is_odd_or_flown(monkeypatch):
    monkeypatch.setattr(Trajectory, "__init__", None)
    shipped = [*(ROOT / "spacecraft_data").glob("*/*.toml"), *INPUTS.glob("*.toml")]
    checked = deadband("check", *shipped)
    assert (checked.status, checked.err) == (0, "")
    assert checked.out.count("TOML, valid\n") == len(shipped)


def test_faults_of_keys_definitions_and_names_come_at_once(tmp_path):
    changes = [
        ('"2 h"', "2"),
        ("raan", "rann"),
        ('"EAST"\n', '"EST"\n'),
        ("30 m2", "30 kg"),
        ("10 N", "10 Nm"),
    ]
    assert faults(written(tmp_path, SCENARIO + STATION, *changes, ("36.5", "365"))) == {
        "duration": 3,
        "orbit.rann": 10,
        "burn[1].thruster": 19,
        "spacecraft[1].area": 26,
        "spacecraft[1].thruster[1].thrust": 28,
        "station[1].latitude": 32,
    }


def test_each_unread_kernel_is_a_fault_and_the_names_that_it_may_hold_are_not(inputs):
    written(inputs, STATION, ("90 m", "90"), name="hill.toml")
    text = (inputs / "keep-cycle.toml").read_text()
    path = written(inputs, text, ('"demo.toml"', '"gone.toml", "hill.toml", "lost.oem"'))
    assert faults(path) == {"kernels[1]": 4, "kernels[3]": 4, "station[1].height": 5}


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        (
            "keep-cycle",
            '"DEMO"',
            '"DEMMO"',
            "line 5: satellite: there is no spacecraft 'DEMMO'. Did you mean 'DEMO'",
        ),
        ("keep-cycle", "start = ", "# ", "give satellite and start"),
        ("keep-cycle", "duration = ", "# ", "give one of duration and stop"),
        ("keep-cycle", 'duration = "365.25 d"', "stop = 2020-01-01", "stop before it starts"),
        ("keep-cycle", "365.25 d", "1e9 yr", "150 years"),
        ("keep-cycle", "kind = ", "# ", "names its kind"),
        (
            "keep-fleet",
            '"BRAVO", satellite = "DEMO"',
            '"BRAVO"',
            "line 8: fleet[2]: there is no spacecraft 'BRAVO'",
        ),
        ("transfer", '"APOGEE"', '"APOGE"', "transfer.engine: DEMO-GTO has no thruster 'APOGE'"),
        (
            "transfer",
            "burns = 3",
            'stations = ["DAEJEON", "DEJON"]',
            "stations[2]: there is no station 'DEJON'",
        ),
        ("transfer", '"DEMO-GTO"', '"GTO"', "there is no spacecraft 'GTO'"),
        ("burn", '"R2"', '"R9"', "burn.thrusters[2]: GOES-5 has no thruster 'R9'"),
        ("burn", "[burn]", '[burn]\nsensor = "X"', "GOES-5 has no sensor 'X'"),
        ("burn", "325 psia", "3 psia", "tanks: tank"),
        ("coast", "degree = 8", "degree = 800", "more than EGM2008 holds"),
        (
            "kitsat-fit",
            'station = "RRL"',
            'station = "RLL"',
            "tracking[1].station: there is no station 'RLL'",
        ),
        ("coast", 'satellite = "SPHERE"', 'propellant = "1 kg"', "needs a [[spacecraft]] entry"),
        ("kitsat-fit", 'station = "RRL"', "", "names no station"),
        ("kitsat-fit", "kitsat1-pass.csv", "gone.csv", "gone.csv: no such file"),
        ("beacon", '"SAR-1"', '"SAR-2"', "no orbit is loaded for 'SAR-2'"),
    ],
)
def test_what_a_run_would_refuse(inputs, name, old, new, cause):
    checked = deadband("check", written(inputs, (inputs / f"{name}.toml").read_text(), (old, new)))
    assert checked.status == 2 and cause in checked.err and checked.err.count("error: ") == 1


def test_a_chain_is_checked_to_its_start(tmp_path):
    written(tmp_path)
    last = written(tmp_path, FOLLOWER + BURN, name="last.toml")
    assert "propagate scenario, after probe.toml" in deadband("check", last).out
    written(tmp_path, SCENARIO, ("0.5 deg", "0.5"))
    written(tmp_path, FOLLOWER + BURN, ("EAST", "WEST"), name="last.toml")
    assert faults(last) == {"orbit.inclination": 9, "burn[1].thruster": 6}
    written(tmp_path, FOLLOWER, ("probe", "last"))
    assert "form a loop" in deadband("check", last).err


def test_each_of_a_fleet_is_known_to_the_end_of_a_chain(inputs):
    for name, earlier in (("ALPHA", "keep-fleet"), ("BRAVO", "ALPHA"), ("ECHO", "BRAVO")):
        written(inputs, f'{FOLLOWER}satellite = "{name}"', ("probe", earlier), name=f"{name}.toml")
    assert deadband("check", inputs / "BRAVO.toml").status == 0
    assert faults(inputs / "ECHO.toml") == {"satellite": 4}


@pytest.mark.parametrize(
    ("study", "cause"),
    [
        ('sweep = { "burn.1.thruster" = ["EAST", "UP"] }', "no thruster 'UP'"),
        ('sweep = { "orbit.raan" = ["1 deg", "2 km"] }', "'km' is a unit of length"),
        ('scatter = { "orbit.ran" = "1 deg" }', "Did you mean 'raan'"),
        ("runs = 100_000_000", "100000"),
    ],
)
def test_a_study_is_checked_case_by_case(tmp_path, study, cause):
    checked = deadband("check", written(tmp_path, f"{SCENARIO}[study]\n{study}"))
    assert checked.status == 2 and cause in checked.err


def test_a_faulty_file_does_not_stop_the_check_of_the_next(tmp_path):
    checked = deadband("check", tmp_path / "gone.toml", written(tmp_path, STATION))
    assert checked.status == 2 and "station HILL" in checked.out


def cartesian(position, velocity):
    return ELEMENTS, f'position = [{position}, 0, 0, "km"]\nvelocity = [0, {velocity}, 0, "km/s"]\n'


@pytest.mark.parametrize(
    ("change", "oddity"),
    [
        (("290 s", "3 s"), "line 28: spacecraft[1].thruster[1].isp: 3 s is outside the usual"),
        (("290 s", "2845 s"), "an exhaust speed in place of Isp"),
        (("10 N", "10 uN"), "m/s2; check the units"),
        (("1200 kg", "1.200 kg"), "no tanks in 1.2 kg hold 300 kg"),
        (("30 m2", "30 km2"), "a sail or a balloon"),
        (('"2 h"', '"2 h"\npropellant = "400 kg"'), "400 kg is more than the 300 kg"),
        (("0.001", "0.9"), "line 5: orbit: the perigee of the satellite is 2162 km underground"),
        (("42164 km", "42164000 km"), "no Earth orbit; check the units"),
        (cartesian(42164, 3075), "at 3075 km/s, which is no Earth orbit"),
        (cartesian(42164, 30.75), "fast enough to escape"),
        (cartesian(42164, 0.003075), "underground"),
        (("[[spacecraft]]", STATION.replace("90 m", "90 km") + "[[spacecraft]]"), "90000 m is outside"),
    ],
)
def test_the_physically_odd_is_warned_of_by_check_and_by_run(tmp_path, change, oddity):
    path = written(tmp_path, SCENARIO, change)
    checked = deadband("check", path)
    assert checked.status == 0 and "valid, with" in checked.out and oddity in checked.err
    with pytest.warns(UserWarning) as warned:
        summary = sims.run(path).summary
    assert oddity in " ".join(summary["warnings"]) and oddity in " ".join(
        str(each.message) for each in warned
    )


def test_more_fuel_than_tank_is_refused_by_both(tmp_path):
    for changes in ([("400 l", "200 l")], [('"2 h"', '"2 h"\npropellant = "500 kg"')]):
        path = written(tmp_path, SCENARIO + TANK, ('propellant = "300 kg"\narea', "area"), *changes)
        for command in (["check"], ["run", "--out", tmp_path / "out"]):
            finished = deadband(*command, path)
            assert finished.status == 2 and "has no room for" in finished.err


def test_an_opm_with_its_perigee_underground(tmp_path):
    deadband("convert", INPUTS / "sar-1.tle", opm := tmp_path / "a.opm", "--start", "2024-03-10")
    opm.write_text(re.sub(r"(?m)^([XYZ]_DOT *=).*", r"\1 2.0", opm.read_text()))
    assert "underground" in deadband("check", opm).err
