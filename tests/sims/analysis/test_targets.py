"""What `state` and `passes` take as a target, and the link of a geostationary satellite."""

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import AltAz, EarthLocation, get_body
from astropy.time import Time
from astropy.utils import iers

from deadband import formats, sims
from deadband.kernel import DeadbandWarning
from support import deadband
from support.ground import LOW, tle_file
from support.scenarios import write

AT = ("--at", "2024-05-09T00:30", "--json")


def test_a_file_or_a_spice_id_names_the_target(tmp_path):
    low, spk = tle_file(tmp_path, LOW), tmp_path / "low.bsp"
    deadband("convert", low, spk, "--start", "2024-05-09", "--stop", "2024-05-09T01:00", "--naif-id=-77")
    expected = deadband("state", "BIRD", "-k", low, *AT).json["position_km"]
    assert deadband("state", low, *AT).json["position_km"] == expected
    assert deadband("state", "-77", "-k", spk, *AT).json["position_km"] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("body", ["sun", "moon"])
def test_the_sun_and_moon_rise_and_set_as_in_astropy(body, tmp_path):
    site = tmp_path / "site.toml"
    site.write_text('[[station]]\nname = "HOME"\nlatitude = "37 N"\nlongitude = "127 E"\n')
    window = {"start": "2024-05-09", "stop": "2024-05-12"}
    found = sims.find_passes(formats.load(site), body, station="HOME", **window)
    edges = Time([time for each in found for time in (each.rise_utc, each.set_utc) if time])
    home = EarthLocation(lon=127 * u.deg, lat=37 * u.deg)
    with iers.conf.set_temp("auto_download", False):
        seen = get_body(body, edges, home).transform_to(AltAz(obstime=edges, location=home))
    assert len(edges) == 6
    assert np.abs(seen.alt.deg).max() < 0.01
    flags = [f"--{key}={value}" for key, value in window.items()]
    listed = deadband("passes", body, "-k", site, "--station", "HOME", *flags, "--json").json
    assert [each["set_utc"] for each in listed] == [each.set_utc for each in found]


def test_the_doppler_shift_at_geostationary_height_is_called_a_worst_case(tmp_path):
    scenario = {
        "kind": "link",
        "signal": {"frequency": "12 GHz", "bandwidth": "36 MHz", "required_carrier_to_noise": "8 dB"},
        "transmitter": {"power": "100 W", "gain": "32 dBi"},
        "receiver": {"gain": "41 dBi", "antenna_temperature": "50 K"},
        "path": {"height": "35786 km", "elevation": "30 deg"},
    }
    with pytest.warns(DeadbandWarning, match="geostationary satellite has almost none"):
        sims.run(write(tmp_path, scenario, "link.toml"))
