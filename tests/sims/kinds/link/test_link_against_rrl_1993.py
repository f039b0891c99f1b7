"""The link budget and the pass of the Radio Research Laboratory's report (1993), recomputed without rounding."""

import numpy as np
import pytest

from deadband import formats, sims
from deadband.kernel import InputError
from deadband.kernel.time import parse_time
from deadband.sims.scenario.examples import FOLDER
from support.ground import GEOSTATIONARY, tle_file


def test_the_budget_of_uosat_1():
    budget = sims.run("uosat-link").summary["budget"]
    levels = {
        "eirp_dbm": 23.8,
        "free_space_loss_db": 141.75,
        "path_loss_db": 142.55,
        "received_power_dbm": -112.75,
        "allowed_noise_dbm": -124.75,
        "allowed_noise_figure_db": 6.1,
    }
    assert {key: budget[key] for key in levels} == pytest.approx(levels, abs=0.02)
    assert [budget["max_doppler_hz"], budget["earth_rotation_doppler_hz"]] == pytest.approx(
        [3460, 230], abs=5
    )
    assert budget["bandwidth_hz"] == pytest.approx(20400)
    assert budget["allowed_preamplifier_temperature_k"] == pytest.approx(890, abs=2)


def test_the_noise_figure_allowed_leaves_no_margin():
    chain = {
        "receiver.loss": "2 dB",
        "receiver.later_noise_figure": "10 dB",
        "receiver.preamplifier_gain": "20 dB",
    }
    allowed = sims.run("uosat-link", chain).summary["budget"]["allowed_noise_figure_db"]
    budget = sims.run("uosat-link", {**chain, "receiver.noise_figure": f"{allowed} dB"}).summary["budget"]
    assert budget["margin_db"] == pytest.approx(0, abs=1e-9)
    friis = 0.631 * 300 + 0.369 * 290 + 290 * (10 ** (allowed / 10) - 1) + 2610 / 100
    assert budget["system_temperature_k"] == pytest.approx(friis, abs=0.1)


def test_the_doppler_shift_of_kitsat_1():
    changes = {"signal.frequency": "435 MHz", "path.height": "1300 km"}
    assert sims.run("uosat-link", changes).summary["budget"]["max_doppler_hz"] == pytest.approx(8700, abs=50)


def test_a_link_that_does_not_close_fails():
    result = sims.run("uosat-link", {"receiver.gain": "0 dBd"})
    assert result.failed
    assert "5.3 dB short" in result.verdict
    assert result.summary["budget"]["allowed_noise_figure_db"] is None


def test_the_pass_of_uosat_5():
    pool = formats.load(FOLDER / "pass-link" / "uosat-5.tle")
    (found,) = sims.find_passes(
        pool, 21575, station="RRL", start="1992-12-09T01:30", stop="1992-12-09T02:30", min_elevation="5 deg"
    )
    expected = [parse_time(f"1992-12-09T{clock}") for clock in ("01:59:32", "02:05:30", "02:11:26")]
    times = [parse_time(text) for text in (found.rise_utc, found.culmination_utc, found.set_utc)]
    np.testing.assert_allclose(times, expected, 0, 2)
    assert found.max_elevation_deg == pytest.approx(46.0, abs=0.05)


def test_the_pattern_is_read_along_the_pass(tmp_path):
    result = sims.run("pass-link")
    result.write(tmp_path)
    rows = np.genfromtxt(tmp_path / "link.csv", delimiter=",", names=True)
    # The triangle of the Earth's centre, the station and the satellite.
    elevation, site_km = np.radians(rows["elevation_deg"]), 6370.3
    off_nadir = np.degrees(
        np.arctan2(site_km * np.cos(elevation), rows["range_km"] + site_km * np.sin(elevation))
    )
    np.testing.assert_allclose(rows["aspect_deg"], off_nadir, 0, 0.2)
    gain = np.interp(off_nadir, [0, 30, 60, 90], [-6, -1, 2, 0])
    loss = 32.45 + 20 * np.log10(435 * rows["range_km"])
    np.testing.assert_allclose(rows["received_power_dbm"], 33.01 + gain - loss - 3.5 + 14 - 0.5, 0, 0.03)
    assert result.summary["budget"]["margin_db"] == pytest.approx(rows["margin_db"].min(), abs=1e-3)


def test_an_uplink_from_a_dish_to_a_spinner(tmp_path):
    tle_file(tmp_path, GEOSTATIONARY, "GOES-5")
    (tmp_path / "up.toml").write_text(
        'kind = "link"\nkernels = ["bird.tle"]\nsatellite = "GOES-5"\nduration = "1 h"\ntrack.station = "RRL"\n'
        'signal = { frequency = "2 GHz", bandwidth = "1 kHz", required_carrier_to_noise = "10 dB" }\n'
        'transmitter = { power = "1 kW", diameter = "9 m" }\nreceiver.antenna = "ANTENNA 1"\n'
    )
    outcome = sims.run(tmp_path / "up.toml")._outcome
    budget, rows = outcome.summary["budget"], outcome.sheets[-1].columns
    assert budget["transmit_gain_dbi"] == pytest.approx(17.8 + 20 * np.log10(9 * 2), abs=0.05)
    assert budget["receive_loss_db"] == pytest.approx(5.9)
    # The spin axis points south, and the station is 3852 km north of the equator.
    np.testing.assert_allclose(
        rows["aspect_deg"], 90 + np.degrees(np.arcsin(3852 / rows["range_km"])), 0, 0.15
    )


def test_the_share_of_a_pass_in_which_the_link_holds():
    result = sims.run("pass-link", {"path.fade_margin": "11 dB"})
    assert result.failed
    assert 0.3 < result.summary["along_passes"]["share_closed"] < 0.7


@pytest.mark.parametrize(
    ("example", "overrides", "message"),
    [
        ("uosat-link", {"signal.bandwidth": "20 kHz"}, "either bandwidth"),
        ("uosat-link", {"path.range": "100 km"}, "less than the height"),
        ("uosat-link", {"receiver.diameter": "3 m"}, "one of gain, diameter and antenna"),
        ("uosat-link", {"transmitter.loss": "-1 dB"}, "transmitter.loss"),
        ("uosat-link", {"duration": "1 d"}, r"add \[track\]"),
        ("pass-link", {"transmitter.antenna": "VHF"}, "Did you mean 'UHF'"),
    ],
)
def test_bad_input(example, overrides, message):
    with pytest.raises(InputError, match=message):
        sims.run(example, overrides)
