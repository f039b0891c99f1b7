"""Which engine flies, what its cant costs, and which feed pays."""

import math

import pytest

from deadband import sims
from deadband.kernel.errors import InputError
from support.scenarios import flight_of
from support.transfers import ENGINE, THRUSTERS, injection, spacecraft, transfer

G0 = 9.80665
UNNAMED = {"transfer": {"first_apogee": 2, "max_duration": "20 d", "backups": False}}
POOR = {**ENGINE, "name": "POOR", "thrust": "500 N", "isp": "290 s"}
WEAK = {**ENGINE, "name": "WEAK", "thrust": "90 N", "isp": "319 s"}
ION = {**ENGINE, "name": "ION", "thrust": "0.2 N", "isp": "1800 s"}
CANTED = {**ENGINE, "body_direction": [0.5, 0, math.sqrt(0.75)]}  # by 30 degrees


def engines_of(result):
    assert not result.failed, result.verdict
    return {burn["engine"] for burn in result.summary["main_burns"]}


def two_feeds(*thrusters, main_kg, spare_kg):
    tanks = [
        {"name": name, "feed": name, "volume": "3 m3", "propellant": f"{kg} kg", "pressure": "17 bar"}
        for name, kg in (("MAIN", main_kg), ("SPARE", spare_kg))
    ]
    small = [{**each, "feed": "SPARE"} for each in THRUSTERS]
    feeds = [{"name": "MAIN"}, {"name": "SPARE"}]
    design = spacecraft({**ENGINE, "feed": "MAIN"}, *thrusters, *small, tank=tanks, feed=feeds)
    del design["spacecraft"][0]["propellant"]
    return design


def test_the_engine_that_takes_least_propellant_flies_whatever_the_order():
    thrusters = [POOR, WEAK, ION, ENGINE, *THRUSTERS]
    first, second = (transfer(spacecraft(*order), UNNAMED) for order in (thrusters, thrusters[::-1]))
    assert engines_of(first) == {"APOGEE"}
    assert first.summary["main_burns"] == second.summary["main_burns"]
    assert first.summary["propellant_kg"] == second.summary["propellant_kg"]


def test_a_named_engine_flies_though_it_is_dearer():
    assert engines_of(transfer(spacecraft(ENGINE, POOR, *THRUSTERS), {"transfer.engine": "POOR"})) == {"POOR"}


def test_a_solid_motor_beside_another_engine_must_be_named():
    motor = {**ENGINE, "name": "MOTOR", "solid_propellant": "900 kg"}
    with pytest.raises(InputError, match="2 steered engines and solid motors; name the one"):
        transfer(spacecraft(ENGINE, motor), UNNAMED)


def test_an_engine_that_failed_in_an_earlier_run_is_passed_over(tmp_path):
    design = spacecraft(ENGINE, POOR, *THRUSTERS)
    transfer(design, {"transfer.max_duration": "1 h", "products.drop": ["plots", "report", "tle"]}).write(
        tmp_path
    )
    path = tmp_path / "end-state.toml"
    path.write_text(path.read_text() + '\n[state.planner]\nfailed_thrusters = ["APOGEE"]\n')
    later = {**design, "orbit": {"file": str(path)}}
    assert engines_of(transfer(later, UNNAMED)) == {"POOR"}
    with pytest.raises(InputError, match="APOGEE failed in an earlier run"):
        transfer(later)


def test_the_feed_that_runs_dry_is_named_though_another_is_full():
    result = transfer(two_feeds(main_kg=500, spare_kg=1300))
    assert result.failed and "too little propellant in MAIN" in result.verdict
    assert result.summary["limiting_feed"] == "MAIN"
    assert [feed["used_kg"] > 0 for feed in result.summary["feeds"]] == [True, False]


def test_an_engine_whose_feed_is_too_small_is_passed_over():
    design = two_feeds({**POOR, "feed": "SPARE"}, main_kg=500, spare_kg=1300)
    assert engines_of(transfer(design, UNNAMED)) == {"POOR"}


@pytest.mark.parametrize(("spin", "share"), [({}, 1.0), ({"spin_rate": "30 rpm"}, math.sqrt(0.75))])
def test_only_a_spinner_pays_for_cant_as_in_a_maneuver(spin, share, tmp_path):
    design = spacecraft(CANTED, **spin)
    result = transfer(design)
    assert not result.failed, result.verdict
    ratio = math.log(2950 / (2950 - result.summary["propellant_kg"]))
    assert result.summary["thrust_delta_v_m_s"] == pytest.approx(share * 318 * G0 * ratio, rel=1e-6)

    (path := tmp_path / "burn.toml").write_text(
        "kind = 'maneuver'\nsatellite = 'DEMO-GTO'\n"
        "orbit = { epoch = 2009-01-01T00:00:00Z, position = [42164, 0, 0, 'km'], velocity = [0, 3.07, 0, 'km/s'] }\n"
        "[[burn]]\nignition = 2009-01-01T01:00:00Z\nthrusters = ['APOGEE']\ndirection = [0, 1, 0]\n"
        "goal.delta_v = '10 m/s'\n"
    )
    (flown,) = flight_of(sims.run(path, design)).burns
    ratio = math.log(2950 / flown.mass_after_kg)
    assert flown.thrust_m_s == pytest.approx(share * 318 * G0 * ratio, rel=1e-6)


def test_a_spinner_holds_its_axis_in_space_at_perigee_too():
    result = transfer(spacecraft(ENGINE, spin_rate="30 rpm"), injection(200, 60000, 20))
    assert not result.failed, result.verdict
    held = {burn["at"].split()[0]: burn["held_in"] for burn in result.summary["main_burns"]}
    assert held == {"apogee": "GCRF", "perigee": "GCRF"}


def test_an_electric_engine_is_no_candidate_in_a_chemical_transfer_even_from_near_geo():
    hall = {**ION, "thrust": "0.8 N"}
    heights = {"perigee_height": "31000 km", "apogee_height": "37000 km", "inclination": "1 deg"}
    angles = {"argument_of_perigee": "180 deg", "node_longitude": "170 E", "true_anomaly": "25 deg"}
    near = {"orbit": {"epoch": "2027-03-02T04:40:00", **heights, **angles}, "slot.longitude": "72 W"}
    result = transfer(spacecraft(hall, ENGINE, *THRUSTERS), UNNAMED, near)
    assert engines_of(result) == {"APOGEE"} and result.summary["loss_m_s"] < 10
