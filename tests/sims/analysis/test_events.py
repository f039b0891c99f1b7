"""`deadband events` and [events], against published eclipses and measured outages."""

import numpy as np
import pytest

from deadband import formats, sims
from deadband.kernel import DeadbandWarning, InputError
from deadband.kernel.time import parse_time
from support import INPUTS, PUBLIC_DATA, deadband, needs_public_data
from support.files import rows_of
from support.scenarios import flight_of, run, write

MADRID = {
    "station": [{"name": "EA4GPZ", "latitude": "40.595865 N", "longitude": "3.699069 W", "height": "800 m"}]
}
QUIET = {"products.drop": ["oem", "netcdf", "tle", "plots", "report"]}
DAY = ("--start", "2024-03-10", "--stop", "2024-03-11")


def test_the_season_of_goes_16_as_osi_saf_announced_it(tmp_path):
    done = deadband(
        "events", "75.2 W", "--start", "2020-07-01", "--stop", "2021-03-10", "--plot", tmp_path / "a.png"
    )
    autumn, spring = done.out.splitlines()[3:5]
    assert autumn.split()[:3] == ["1", "2020-08-30", "2020-10-15"]
    # Four minutes a degree, across the Earth's 17.40 deg with and without the Sun's 0.53 deg.
    assert autumn.split()[4:] == [f"{4 * (17.40 + sun):.1f}" for sun in (0.53, -0.53)]
    assert "may run past" in spring and (tmp_path / "a.png").stat().st_size > 10_000


def test_a_quiet_month_still_has_its_calendar(tmp_path):
    done = deadband(
        "events", "75.2 W", "--start", "2020-07-01", "--stop", "2020-07-30", "--plot", tmp_path / "a.png"
    )
    assert done.status == 0 and "0 Earth shadows" in done.out and (tmp_path / "a.png").stat().st_size > 10_000


def test_the_last_eclipses_of_eshail_2_in_april_2020():
    """The published times are those of the Sun's centre, so they lie between our penumbra's and umbra's."""
    first, second = sims.find_events(formats.load(), "25.8 E", start="2020-04-09", stop="2020-04-11")
    for event, entry, leaving in ((first, "22:04:35", "22:31:40"), (second, "22:08:33", "22:27:10")):
        entry, leaving = (event.start_utc[:11] + each for each in (entry, leaving))
        assert (
            event.start_utc < entry < event.umbra_start_utc < event.umbra_stop_utc < leaving < event.stop_utc
        )
        assert parse_time(event.peak_utc) == pytest.approx(
            (parse_time(entry) + parse_time(leaving)) / 2, abs=3
        )


@needs_public_data
def test_the_season_of_sdo_in_2010(tmp_path):
    orbit = {"file": str(PUBLIC_DATA / "sun/sdo_2011-01-27.tle")}
    scenario = {"kind": "propagate", "orbit": orbit, "stop": "2010-09-01", "events": {"find": ["eclipses"]}}
    run(tmp_path, scenario, QUIET).write(tmp_path / "out")
    (season,) = rows_of(tmp_path / "out/eclipse-seasons.csv")
    assert (season["first_day"], season["last_day"]) == ("2010-09-15", "2010-10-07")
    (longest,) = (row for row in rows_of(tmp_path / "out/eclipses.csv") if "2010-09-26" in row["start_utc"])
    assert float(longest["umbra_duration_s"]) / 60 == pytest.approx(67.4, abs=0.05)


@needs_public_data
@pytest.mark.parametrize("month", ["2019-10", "2021-03"])
def test_the_measured_outages_of_eshail_2(tmp_path, month):
    measured = [
        row for row in rows_of(PUBLIC_DATA / "sun/eshail2_madrid_sun_outages.csv") if month in row["date"]
    ]
    window = {"start": f"{month}-01", "stop": f"{month}-20"}
    beam = {"station": "EA4GPZ", "dish": "1.2 m", "frequency": "10.488 GHz"}
    events = sims.find_events(formats.load(write(tmp_path, MADRID)), "25.8 E", **window, **beam)
    ours = {each.peak_utc[:10]: each for each in events if each.kind == "sun-outage"}
    worst = max(measured, key=lambda row: float(row["measured_noise_rise_db"]))
    assert max(ours, key=lambda day: ours[day].duration_s) == worst["date"]
    for row in measured:
        # The half-power beam and the Sun's disc reach 1.10 deg. Beyond that the noise rose by under 2.5 dB.
        assert (row["date"] in ours) == (float(row["measured_noise_rise_db"]) > 2.5)
        if event := ours.get(row["date"]):
            for key, within in (("measured_peak_utc", 140), ("computed_peak_utc", 3)):
                assert parse_time(event.peak_utc) == pytest.approx(
                    parse_time(f"{row['date']}T{row[key]}"), abs=within
                )
            assert event.separation_deg == pytest.approx(
                float(row["computed_least_separation_deg"]), abs=0.004
            )


def test_a_central_outage_lasts_while_the_sky_turns_by_the_beam_and_the_sun():
    window = ("--start", "2024-02-20", "--stop", "2024-03-20")
    found = deadband("events", "128.2 E", *window, "--station", "DAEJEON", "--beamwidth", 3, "--json").json
    longest = max(
        (each for each in found if each["kind"] == "sun-outage"), key=lambda each: each["duration_s"]
    )
    chord_deg = 2 * np.sqrt((1.5 + 0.2687) ** 2 - longest["separation_deg"] ** 2)
    assert longest["duration_s"] == pytest.approx(240 * chord_deg / np.cos(np.radians(5.8)), abs=1)


def test_a_low_orbit_has_a_shadow_each_revolution_in_one_season():
    found = deadband("events", INPUTS / "sar-1.tle", *DAY, "--json").json
    assert len(found) in (14, 15) and {each["season"] for each in found} == {1}
    assert all(
        each["start_utc"] <= each["umbra_start_utc"] <= each["peak_utc"] <= each["stop_utc"] for each in found
    )


def test_a_window_inside_a_shadow_is_cut_at_both_ends():
    (event,) = sims.find_events(formats.load(), "0 E", start="2024-03-20T00:00", stop="2024-03-20T00:05")
    assert (
        event.cut and event.duration_s == event.umbra_duration_s == 300 and event.peak_utc == event.stop_utc
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--station", "DAEJEON"), "need either a beamwidth"),
        (("--beamwidth", "1"), "need a station"),
        (("--station", "DAEJEON", "--beamwidth", "1", "--dish", "2 m"), "need either"),
        (("--station", "DAEJEON", "--beamwidth", "0"), "0 deg wide"),
        (("--station", "DAEJEON", "--dish", "0 m", "--frequency", "4 GHz"), "above zero"),
        (("--station", "DAEJEON", "--beamwidth", "1"), "never up at DAEJEON"),
        (("--stop", "2020-01-01"), "runs backward"),
        (("--stop", "2060-01-01"), "limit of 30 years"),
    ],
)
def test_a_bad_request_names_its_cause(options, cause):
    done = deadband("events", "60 W", *DAY, *options)
    assert done.status == 2 and cause in done.err


@pytest.mark.slow
def test_a_kept_satellite_lists_the_eclipses_of_its_own_path(tmp_path):
    beam = {
        "events.station": "FUCINO",
        "events.beamwidth": "1 deg",
        "products.drop": ["tle", "netcdf", "report"],
    }
    result = sims.run(INPUTS / "keep-eclipses.toml", beam)
    result.write(tmp_path)
    window = {"start": "2027-03-01", "stop": "2027-03-29", "station": "FUCINO", "beamwidth": "1 deg"}
    ideal = sims.find_events(formats.load(), "19.2 E", **window)
    flown = sorted(
        rows_of(tmp_path / "eclipses.csv") + rows_of(tmp_path / "sun-outages.csv"),
        key=lambda row: row["start_utc"],
    )
    # The box is 0.05 deg, or 12 s, either side.
    assert [parse_time(row["peak_utc"]) for row in flown] == pytest.approx(
        [parse_time(e.peak_utc) for e in ideal], abs=15
    )
    assert result.summary["events"]["earth_shadows"] == {
        "count": 28,
        "longest_min": pytest.approx(71.7, abs=0.1),
    }
    assert (tmp_path / "calendar.png").exists()
    outside = deadband("events", tmp_path / "BIG.oem", *DAY)
    assert outside.status == 2 and "2027-03-01" in outside.err


def test_a_fleet_names_each_satellite(tmp_path):
    result = sims.run(INPUTS / "keep-fleet.toml", QUIET | {"duration": "3 d", "events.find": ["nodes"]})
    result.write(tmp_path)
    assert {row["satellite"] for row in rows_of(tmp_path / "events.csv")} == set(
        result.summary["satellite"].split(", ")
    )


def test_a_chain_lists_the_events_of_its_whole_path(tmp_path):
    first = str(INPUTS / "keep-eclipses.toml")
    result = run(
        tmp_path,
        {"kind": "propagate", "follows": first, "duration": "2 d", "events": {"find": ["eclipses"]}},
        QUIET,
    )
    assert {"events.csv", "1-events.csv", "2-events.csv"} <= {
        path.name for path in result.write(tmp_path / "out")
    }
    assert result.summary["events"]["earth_shadows"]["count"] == 30
    assert flight_of(result).trajectory.stop == parse_time("2027-03-31")


def test_a_scenario_that_flies_nothing_refuses_events():
    with pytest.raises(InputError, match="flies no path"):
        sims.run("pass-link", {"events.find": ["eclipses"]})
    with pytest.raises(InputError, match="events"):
        sims.run("beacon", {"events.find": ["eclipses"]})


def test_a_scenario_warns_of_a_station_that_never_sees_it():
    with pytest.warns(DeadbandWarning, match="never up at DAEJEON"):
        sims.run(
            INPUTS / "keep-eclipses.toml",
            {"duration": "2 d", "events": {"station": "DAEJEON", "beamwidth": "1 deg"}},
        )
