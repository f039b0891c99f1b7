"""The `beacon` scenario, on frequencies that Skyfield computed."""

import contextlib
import json
import shutil

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.path import Path as Outline

from deadband import sims
from deadband.kernel.beacon.ground import Chart, geodetic
from deadband.kernel.beacon.ionosphere import ionosphere_ratio
from deadband.kernel.beacon.region import Ellipse
from deadband.kernel.errors import InputError
from deadband.kernel.ground.station import Station
from deadband.kernel.time import format_time, format_times, parse_time
from deadband.sims.kinds.beacon import geojson
from support import INPUTS, deadband
from support.beacons import SAR_LINES, SENT_HZ, itrf, sar_orbit, skyfield_bodies, skyfield_ratio

pytestmark = pytest.mark.filterwarnings("ignore:the ellipses take the orbit")
TT = parse_time("2024-03-10T00:36:50") + 50.0 * np.arange(12)
BEACON, SATELLITE = skyfield_bodies(34, 130)
UPLINK_HZ = (SENT_HZ + 1800) * skyfield_ratio(BEACON, SATELLITE, TT)[0]


@pytest.fixture
def scenario(tmp_path):
    for name in ("beacon.toml", "beacon-pass.csv", "sar-1.tle"):
        shutil.copy(INPUTS / name, tmp_path)
    return tmp_path / "beacon.toml"


def write_pass(scenario, frequencies, tt=TT, name="beacon-pass.csv"):
    rows = (f"{time},{hertz:.4f}\n" for time, hertz in zip(format_times(tt), frequencies, strict=True))
    (scenario.parent / name).write_text("time_utc,frequency_hz\n" + "".join(rows))


def miss_km(result, latitude=34, longitude=130):
    best = result.summary["solutions"][0]
    return np.linalg.norm(itrf(best["latitude_deg"], best["longitude_deg"]) - itrf(latitude, longitude))


def test_the_reference_pass(tmp_path):
    done = deadband("run", INPUTS / "beacon.toml", "--out", tmp_path, "--json")
    best, mirror = done.json["solutions"]
    assert done.status == 0 and "orbit_sigma" in done.err
    assert np.linalg.norm(itrf(best["latitude_deg"], best["longitude_deg"]) - itrf(34, 130)) < 0.2
    assert best["probability"] > 0.999 and mirror["longitude_deg"] > 140
    assert best["frequency_offset_hz"] == pytest.approx(1800, abs=0.5)
    features = json.loads((tmp_path / "beacon.geojson").read_text())["features"]
    assert [each["geometry"]["type"] for each in features] == ["Point", "Polygon"] * 2 + ["LineString"]
    assert Outline(features[1]["geometry"]["coordinates"][0]).contains_point((130, 34))
    assert {"map.png", "doppler.png", "residuals.csv", "report.html"} <= set(done.json["products"])


@pytest.mark.parametrize("content", [0, 80])
def test_a_relayed_signal_through_the_ionosphere(scenario, content):
    down, delay = skyfield_ratio(SATELLITE, skyfield_bodies(37, 127, 0.1)[0], TT)
    up = skyfield_ratio(BEACON, SATELLITE, TT - delay)[0]
    for ratio, place, hertz in ((up, (34, 130), SENT_HZ), (down, (37, 127), 1544.5e6)):
        ground = Station(name="", latitude=np.radians(place[0]), longitude=np.radians(place[1])).states(TT)
        ratio += ionosphere_ratio(ground, sar_orbit().states(TT), content, hertz)
    write_pass(scenario, ((SENT_HZ + 1800) * up + 1138.45e6) * down - 1534e6)
    keys = {
        "station": [{"name": "LUT", "latitude": "37 N", "longitude": "127 E", "height": "100 m"}],
        "tracking.1.station": "LUT",
        "tracking.1.relay": {"satellite_shift": "1138.45 MHz", "ground_shift": "-1534 MHz"},
    }
    result = sims.run(scenario, {**keys, "tracking.1.electron_content": f"{content} TECU"})
    assert miss_km(result) < 0.005
    assert result.summary["solutions"][0]["frequency_offset_hz"] == pytest.approx(1800, abs=0.05)
    assert (miss_km(sims.run(scenario, keys)) > 0.1) == bool(content)


def test_a_relay_recorded_at_baseband(scenario):
    down, delay = skyfield_ratio(SATELLITE, skyfield_bodies(37, 127, 0.1)[0], TT)
    up = skyfield_ratio(BEACON, SATELLITE, TT - delay)[0]
    write_pass(scenario, (SENT_HZ * up + 1138.45e6) * down - 1544.5e6)
    keys = {
        "station": [{"name": "LUT", "latitude": "37 N", "longitude": "127 E", "height": "100 m"}],
        "tracking.1.station": "LUT",
        "tracking.1.relay": {"satellite_shift": "1138.45 MHz", "ground_shift": "-1544.5 MHz"},
    }
    assert miss_km(sims.run(scenario, keys)) < 0.005
    with pytest.raises(InputError, match="no radio link's frequency"):
        sims.run(scenario)


def test_one_orbit_does_not_serve_two_satellites(scenario):
    write_pass(scenario, UPLINK_HZ[:6], TT[:6], "early.csv")
    write_pass(scenario, UPLINK_HZ[6:], TT[6:], "late.csv")
    tracking = [{"file": "early.csv", "satellite": "SAR-1"}, {"file": "late.csv", "satellite": "SAR-2"}]
    with pytest.raises(InputError, match="several satellites heard"):
        sims.run(scenario, {"orbit.file": "sar-1.tle", "tracking": tracking})


def test_two_satellites_of_any_inclination_are_merged(scenario):
    other = ["LOW", "1 99011U 24900B   24070.00000000  .00000000  00000-0  00000+0 0    00"]
    other.append("2 99011  28.5000  10.0000 0100000  80.0000 280.0000 14.00000000    0")
    other[1:] = [
        line[:68] + str(sum(int(c) for c in line[:68] if c.isdigit()) + line.count("-"))[-1]
        for line in other[1:]
    ]
    (scenario.parent / "sar-1.tle").write_text("\n".join(SAR_LINES + other))
    low, day = skyfield_bodies(34, 130, lines=other)[1], TT[0] + np.arange(0, 86400, 50.0)
    tt = day[np.argmin(skyfield_ratio(BEACON, low, day)[1])] + np.array([-100.0, 0, 100])
    write_pass(scenario, SENT_HZ * skyfield_ratio(BEACON, low, tt)[0], tt, "low.csv")
    write_pass(scenario, UPLINK_HZ[4:7], TT[4:7])
    sigma = {"frequency": "0.2 Hz"}
    tracking = [
        {"file": file, "satellite": name, "sigma": sigma}
        for file, name in (("beacon-pass.csv", "SAR-1"), ("low.csv", "LOW"))
    ]
    result = sims.run(scenario, {"tracking": tracking})
    assert miss_km(result) < 0.01 and result.summary["solutions"][0]["probability"] > 0.999


def test_a_state_with_a_covariance_is_flown_and_widens_the_ellipse(scenario):
    epoch = TT[6] - 20
    state = sar_orbit().states(epoch)
    lines = ["CCSDS_OPM_VERS = 2.0", "CREATION_DATE = 2024-03-10T00:00:00", "ORIGINATOR = TEST"]
    lines += ["OBJECT_NAME = SAR-1", "OBJECT_ID = 2024-900A", "CENTER_NAME = EARTH", "REF_FRAME = GCRF"]
    lines += ["TIME_SYSTEM = UTC", f"EPOCH = {format_time(epoch)}"]
    names = ["X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"]
    lines += [f"{name} = {value:.9f}" for name, value in zip(names, state, strict=True)]
    variances = np.diag([1.0] * 3 + [1e-12] * 3)
    lines += [f"C{names[i]}_{names[j]} = {variances[i, j]}" for i in range(6) for j in range(i + 1)]
    (scenario.parent / "sar.opm").write_text("\n".join(lines))
    result = sims.run(scenario, {"kernels": ["sar.opm"]})
    ellipse = result.summary["solutions"][0]["error_ellipse"]
    assert miss_km(result) < 1 and 1.5 < ellipse["semi_minor_km"] < ellipse["semi_major_km"] < 6


@pytest.mark.parametrize(
    ("frequencies", "tt", "said"),
    [
        (
            SENT_HZ * skyfield_ratio(BEACON, SATELLITE, TT[0] + np.arange(5))[0],
            TT[0] + np.arange(5),
            "hopeless",
        ),
        (UPLINK_HZ[::-1], TT, "No fix"),
        (np.full(12, SENT_HZ), TT, "No fix"),
        (SENT_HZ + np.random.default_rng(0).normal(0, 3000, 12), TT, "No fix"),
    ],
)
def test_hopeless_data_are_said_to_be(scenario, frequencies, tt, said):
    write_pass(scenario, frequencies, tt)
    done = deadband("run", scenario, "--out", scenario.parent / "out", "--set", 'products.drop=["plots"]')
    assert done.status == 1 and said in done.out


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("tracking.1.stop=2024-03-10T00:38:00Z", "too few points: 2 frequencies"),
        ("tracking.1.satellite=SAR-2", "Did you mean 'SAR-1'"),
        ("frequency=121.5 MHz", "put the transmitter at 406.05"),
        ('tracking.1.relay.satellite_shift="1 MHz"', "a relay needs its station"),
        ("tracking.1.electron_content=30", 'write "30 TECU"'),
        ('tracking.1.orbit_sigma=[1, -1, 1, "km"]', "0 to 100 km"),
        ("tracking=[]", "give either"),
        ('tracking=[{file="beacon-pass.csv"}, {file="beacon-pass.csv"}]', "given twice"),
    ],
)
def test_bad_input(scenario, setting, cause):
    refused = deadband("run", scenario, "--out", scenario.parent / "out", "--set", setting)
    assert refused.status == 2 and cause in refused.err


@pytest.mark.filterwarnings("ignore::deadband.kernel.errors.DeadbandWarning", "error::RuntimeWarning")
@settings(max_examples=15)
@given(
    st.integers(0, 2**32),
    st.integers(2, 30),
    st.sampled_from([0.01, 1, 50, 1100]),
    st.sampled_from([0, 1, 1e4]),
)
def test_any_frequencies_give_a_verdict_or_our_error(tmp_path_factory, seed, count, step, noise):
    generator, path = np.random.default_rng(seed), tmp_path_factory.mktemp("mangled") / "beacon.toml"
    shutil.copy(INPUTS / "beacon.toml", path)
    shutil.copy(INPUTS / "sar-1.tle", path.parent)
    slope = generator.choice([0, -20, 5])
    write_pass(
        path,
        SENT_HZ + slope * np.arange(count) + generator.normal(0, noise, count),
        TT[0] + step * np.arange(count),
    )
    keys = {
        "frequency_drift": ["auto", True, False][seed % 3],
        **({"tracking.1.sigma": {}} if seed % 2 else {}),
    }
    with contextlib.suppress(InputError):
        result = sims.run(path, keys)
        assert result.failed or sum(each["probability"] for each in result.summary["solutions"]) > 0.99


@pytest.mark.parametrize("centre", [(0, 180), (50, -179.8), (90, 0), (-89.8, 40), (88, 179), (20, 30)])
def test_a_geojson_ellipse_covers_the_same_ground_wherever_it_is(centre):
    chart, ellipse = Chart(itrf(*centre), 0.0), Ellipse(90.0, 50.0, 1.0)

    def degrees(offsets):
        return np.degrees(np.column_stack(geodetic(chart.points(offsets))[::-1]))

    shape = geojson.area(degrees(ellipse.outline_km()))
    polygons = shape["coordinates"] if shape["type"] == "MultiPolygon" else [shape["coordinates"]]
    rings = [np.array(polygon[0]) for polygon in polygons]
    for x, y in (ring.T for ring in rings):
        assert np.abs(x).max() <= 180 and (x[0], y[0]) == (x[-1], y[-1])
        assert x[:-1] @ y[1:] - x[1:] @ y[:-1] > 0, "anticlockwise"
    probes = np.random.default_rng(0).uniform(-120, 120, (400, 2))
    probes = probes[np.abs(ellipse.reach(probes) - 1) > 0.03]
    inside = np.any([Outline(ring).contains_points(degrees(probes)) for ring in rings], axis=0)
    assert (inside == (ellipse.reach(probes) < 1)).all()


def test_a_geojson_track_is_cut_at_the_date_line():
    track = geojson.line(np.array([[170.0, 0], [179, 10], [-179, 20]]))
    assert track["coordinates"] == [[[170, 0], [179, 10], [180, 15]], [[-180, 15], [-179, 20]]]
