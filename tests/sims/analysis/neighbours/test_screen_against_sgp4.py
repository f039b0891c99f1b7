"""`deadband screen`, [screen] and the least distance of `compare`, against a dense scan with sgp4."""

from dataclasses import replace

import numpy as np
import pytest

from deadband import formats, sims
from deadband.kernel import DeadbandWarning, InputError
from deadband.kernel.orbits.source import Identity
from deadband.kernel.time import parse_time
from support import INPUTS, PUBLIC_DATA, deadband, needs_public_data
from support.files import data_of
from support.neighbours import EPOCH, START, elements, saved, scanned
from support.scenarios import run, write

GEO, WINDOW = 1.00273, ("--start", START, "--stop", "2024-03-03")
TARGETS = {
    "geo": (elements(1, GEO), 4000),
    "transfer": (elements(1, 2.27, 0.728, 7, anomaly=100), 3000),
    "low": (elements(1, 15.1, 0.001, 53), 600),
}


def crowd(target, count=45):
    """Slow company, crossings in other planes, and every other kind of orbit."""
    draw = np.random.default_rng(3).uniform
    for number in range(2, count, 3):
        yield replace(
            target,
            identity=Identity(f"SLOW {number}", number),
            eccentricity=target.eccentricity + draw(0, 5e-4),
            inclination_deg=target.inclination_deg + draw(0, 0.05),
            mean_anomaly_deg=target.mean_anomaly_deg + draw(0, 0.1),
        )
        yield replace(target, identity=Identity("FAST", number + 1), inclination_deg=draw(0, 170))
        revolutions, e = ((2.27, 0.728), (GEO, 0.02), (15.0, 0.01))[number // 3 % 3]
        yield elements(number + 2, revolutions, e, draw(0, 10), *draw(0, 360, 3))


def assert_same(found, others, expected):
    for other, minima in zip(others, expected, strict=True):
        own = [
            each
            for each in found
            if each.catalog_number == other.identity.catalog_number and not each.at_edge
        ]
        own = [each for each in own if 10 < parse_time(each.time_utc) - EPOCH < 2 * 86400 - 10]
        minima = minima[(minima[:, 0] > 10) & (minima[:, 0] < 2 * 86400 - 10)]
        assert [each.distance_km for each in own] == pytest.approx(minima[:, 1], abs=0.005)
        assert [parse_time(each.time_utc) - EPOCH for each in own] == pytest.approx(minima[:, 0], abs=1.0)


@pytest.mark.parametrize("regime", TARGETS)
def test_every_minimum_of_a_dense_scan_is_found_and_no_other(regime, tmp_path):
    target, within = TARGETS[regime]
    others = list(crowd(target))
    pool = formats.load(saved(tmp_path / "all.tle", [target, *others]))
    found = sims.find_approaches(pool, 1, against=pool, start=START, stop="2024-03-03", within=f"{within} km")
    assert_same(found, others, scanned(target, others, 2, 60 if regime == "geo" else 20, within))
    speeds = [each.relative_speed_m_s for each in found]
    assert min(speeds) < 20 and max(speeds) > 4000 and len(found) > 50
    for each in found:
        assert np.linalg.norm([each.radial_km, each.along_km, each.normal_km]) == pytest.approx(
            each.distance_km
        )
        assert each.element_age_days == pytest.approx((parse_time(each.time_utc) - EPOCH) / 86400, abs=1e-7)


@needs_public_data
@pytest.mark.slow
def test_the_geosynchronous_zone_of_april_2026():
    from sgp4.api import Satrec

    path = PUBLIC_DATA / "tle/celestrak_2026-04_gpz-plus.tle"
    lines = path.read_text().splitlines()
    records = {int(a[2:7]): Satrec.twoline2rv(a, b) for a, b in zip(lines[1::3], lines[2::3], strict=True)}
    days = np.linspace(0, 1, 289)
    ours = records.pop(41866).sgp4_array(np.full(289, 2461157.5), days)[1]
    least = {
        number: np.linalg.norm(each.sgp4_array(np.full(289, 2461157.5), days)[1] - ours, axis=1).min()
        for number, each in records.items()
    }
    done = deadband(
        "screen",
        "GOES 16",
        "--against",
        path,
        "--start",
        "2026-04-27",
        "--stop",
        "2026-04-28",
        "--within",
        "900 km",
        "--json",
    )
    assert "1,726 objects" in done.err and "own entry, GOES 16" in done.err
    near = {number for number, km in least.items() if km < 900}
    assert len(near) > 10 and near <= {each["catalog_number"] for each in done.json}
    for number in near:
        km = min(each["distance_km"] for each in done.json if each["catalog_number"] == number)
        assert least[number] - 500 < km < least[number] + 1e-3


def test_the_table_groups_a_slot_mate_and_names_what_cannot_be_followed(tmp_path):
    target = saved(tmp_path / "target.tle", [elements(1, GEO)])
    mate = elements(2, GEO, 0.0005, anomaly=0.01)
    first = saved(tmp_path / "a.tle", [elements(1, GEO, identity=Identity("ALIAS", 1)), mate])
    second = saved(
        tmp_path / "b.tle", [mate, elements(3, 16.3, i=51, bstar=0.01), elements(4, GEO, ephemeris_type=4)]
    )
    done = deadband("screen", target, "--against", first, second, *WINDOW)
    (row,) = [line.split() for line in done.out.splitlines() if line.startswith("OBJECT 2")]
    assert done.status == 0 and int(row[3]) == len(scanned(elements(1, GEO), [mate], 2, 60, 50)[0]) > 1
    assert (
        "own entry, ALIAS (1)" in done.out
        and "2 objects could not" in done.out
        and "A TLE is good" in done.out
    )
    assert "OBJECT 3 (3) is not" in done.err and "screened until" in done.err and "SGP4-XP" in done.err


def test_a_neighbour_that_is_closest_at_an_end_of_the_window_is_listed(tmp_path):
    pool = formats.load(saved(tmp_path / "a.tle", [elements(1, GEO), elements(2, GEO + 0.001, anomaly=0.03)]))
    (found,) = sims.find_approaches(pool, 1, against=pool, start=START, stop="2024-03-01T06:00")
    assert found.at_edge and found.time_utc.startswith("2024-03-01T00:00:00") and found.along_km > 20


def test_an_ephemeris_is_screened_where_it_covers_the_window(tmp_path):
    target, other = elements(1, GEO), elements(2, GEO, i=40, anomaly=0.01)
    one, two = saved(tmp_path / "1.tle", [target]), saved(tmp_path / "2.tle", [other])
    assert not deadband(
        "convert", two, tmp_path / "2.oem", "--start", "2024-03-01T03:00", "--stop", "2024-03-02T03:00"
    ).status
    with pytest.warns(DeadbandWarning, match="OBJECT 2.* covers 2024-03-01T03"):
        found = sims.find_approaches(
            formats.load(one), 1, against=tmp_path / "2.oem", start=START, stop="2024-03-03"
        )
    expected = [km for at, km in scanned(target, [other], 2, 20, 50)[0] if 3 < at / 3600 < 27]
    assert [each.distance_km for each in found] == pytest.approx(expected, abs=0.01) and len(found) == 2
    assert found[0].element_age_days is None


def test_compare_finds_the_least_distance_between_its_samples(tmp_path):
    sets = elements(1, 15.1, 0.001, 53), elements(2, 15.1, 0.001, 120, anomaly=0.02)
    files = [saved(tmp_path / f"{index}.tle", [each]) for index, each in enumerate(sets)]
    summary = deadband("compare", *files, "--json").json
    at, km = min(scanned(sets[0], sets[1:], 1, 1, 1e5)[0].tolist(), key=lambda each: each[1])
    assert summary["min_position_km"] == pytest.approx(km, abs=0.002)
    assert parse_time(summary["min_position_utc"]) - EPOCH == pytest.approx(at, abs=0.01)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (("--within", "-1 km"), "not above zero"),
        (("--within", "3 kg"), "the distance"),
        (("--stop", START), "stops when"),
    ],
)
def test_bad_options(words, said, tmp_path):
    path = saved(tmp_path / "a.tle", [elements(1, GEO), elements(2, GEO)])
    done = deadband("screen", "1", "--against", path, *WINDOW, *words)
    assert done.status == 2 and said in done.err


@pytest.mark.slow
def test_a_mission_lists_what_the_command_finds_on_its_ephemeris(tmp_path):
    assert not deadband("new", "neighbours", tmp_path).status
    catalogue = tmp_path / "neighbours/catalogue.tle"
    later = {"kind": "propagate", "follows": "neighbours.toml", "duration": "2 d"}
    later["screen"] = {"against": "neighbours/catalogue.tle", "within": "100 km"}
    result = run(tmp_path, later, {"products.drop": ["netcdf", "tle", "plots", "report"]})
    result.write(tmp_path / "out")
    summary, flown = result.summary, result.summary["screen"]["approaches"]
    window = "--start", summary["start_utc"], "--stop", summary["stop_utc"], "--within", "100 km", "--json"
    found = deadband("screen", tmp_path / "out/MOVER.oem", "--against", catalogue, *window).json
    assert len(found) > 7 and [each["name"] for each in flown] == [each["name"] for each in found]
    assert [each["distance_km"] for each in flown] == pytest.approx(
        [each["distance_km"] for each in found], abs=0.01
    )
    assert "catalogue.tle" in [each["file"] for each in summary["inputs"]]


@pytest.mark.slow
def test_each_of_a_fleet_is_screened_but_not_against_its_own_fleet(tmp_path):
    fleet = sims.run(
        "fleet",
        {
            "duration": "3 d",
            "strategy.acquisition": "1 d",
            "products.drop": ["oem", "netcdf", "plots", "report"],
        },
    )
    fleet.write(tmp_path)
    files = [str(path) for path in sorted(tmp_path.glob("*.tle"))]
    stranger = replace(formats.load(files[0]).orbits[0].sets[0], identity=Identity("STRANGER", 7))
    files.append(str(saved(tmp_path / "stranger.txt", [stranger])))
    screen = sims.run(
        "fleet", {"duration": "3 d", "strategy.acquisition": "1 d", "screen.against": files}
    ).summary["screen"]
    assert {each["name"] for each in screen["approaches"]} == {"STRANGER"} and screen["object_count"] == 1
    assert {each["satellite"] for each in screen["approaches"]} == set(fleet.summary["satellite"].split(", "))


def test_a_scenario_that_flies_nothing_refuses_a_catalogue(tmp_path):
    table = {"against": [str(INPUTS / "sar-1.tle")]}
    with pytest.raises(InputError, match="screen"):
        run(tmp_path, data_of(INPUTS / "beacon.toml") | {"screen": table})
    with pytest.raises(InputError, match="flies no path to screen"):
        sims.run("pass-link", {"screen": table})
    path = write(
        tmp_path, data_of(INPUTS / "coast.toml") | {"kernels": None, "screen": {"against": "none.tle"}}
    )
    assert "none.tle" in deadband("check", path).err
