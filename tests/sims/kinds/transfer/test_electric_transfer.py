"""Electric transfers as flown, judged from the files that they write."""

import numpy as np
import pytest
from astropy.time import Time
from ccsds_ndm.ndm_io import NdmIo

from deadband import sims
from deadband.kernel.arrays import angle_between, norm
from deadband.kernel.constants import EARTH_RADIUS, GEO_RADIUS
from deadband.kernel.earth.frames import from_gcrf
from deadband.kernel.errors import InputError
from support import INPUTS
from support.electric import CASES, J2_ALONE, engine, miss_of_reflight, orbit, raised, table
from support.scenarios import flight_of

FEW_PRODUCTS = {"products": {"drop": ["oem", "netcdf", "tle", "plots", "report"]}}
QUICK = engine(3) | FEW_PRODUCTS  # four weeks


def seconds(column):
    return np.round((Time(list(column)) - Time("2027-03-21")).sec, 3)


def spans(path):
    rows = table(path)
    starts = seconds(rows["start_utc"])
    kept = rows.get("kind", np.full(len(starts), "")) != "moon-shadow"
    return starts[kept], (starts + rows["duration_s"].astype(float))[kept]


def written(result, folder):
    assert not result.failed, result.verdict
    result.write(folder)
    return folder


@pytest.fixture(scope="module")
def kourou(tmp_path_factory):
    result = raised(FEW_PRODUCTS)
    return result, written(result, tmp_path_factory.mktemp("kourou"))


def test_from_kourou_it_takes_what_the_prototype_took(kourou):
    summary, theirs = kourou[0].summary, CASES["kourou-march"]["flown"]
    assert summary["duration_days"] == pytest.approx(theirs["days"], rel=3e-3)
    assert summary["propellant_kg"] == pytest.approx(theirs["propellant_kg"], rel=3e-3)
    assert summary["arrival"]["max_longitude_offset_deg"] < 0.005
    assert summary["delta_v_m_s"]["total"] == pytest.approx(
        1800 * 9.80665 * np.log(3500 / (3500 - summary["propellant_kg"]))
    )
    assert summary["engine"]["firing_hours"] == pytest.approx(
        summary["propellant_kg"] * 1800 * 9.80665 / 0.6 / 3600
    )
    assert summary["radiation_belts"]["below_days"] + summary["radiation_belts"][
        "inner_days"
    ] == pytest.approx(6.6, abs=0.2)


def test_a_row_of_burns_is_one_firing_from_shadow_to_shadow(kourou):
    (starts, stops), (entries, exits) = (spans(kourou[1] / name) for name in ("burns.csv", "eclipses.csv"))
    assert len(starts) == len(entries) == kourou[0].summary["engine"]["starts"]  # it starts in shadow
    assert ((starts > exits) & (starts < exits + 60)).all() and (stops[:-1] < entries[1:]).all()
    assert stops[-1] - starts[-1] > 60 * 86400


def test_every_passage_through_the_belt_is_listed(kourou):
    path, (starts, stops) = flight_of(kourou[0]).trajectory, spans(kourou[1] / "geo-belt.csv")
    tt = np.arange(path.start, path.stop, 60.0)
    tt = tt[np.abs(norm(path.states(tt)[:, :3]) - GEO_RADIUS) < 100]
    x, y, z = from_gcrf(tt, path.states(tt), "ITRF")[:, :3].T
    listed = ((tt[:, None] - path.start > starts) & (tt[:, None] - path.start < stops)).any(axis=1)
    assert listed.any() and (listed == (np.hypot(np.hypot(x, y) - GEO_RADIUS, z) < 75)).all()
    assert float(table(kourou[1] / "geo-belt.csv")["longitude_deg"][-1]) == pytest.approx(61, abs=0.3)


def test_scipy_flies_the_steering_table_to_the_same_end(tmp_path):
    km, kg = miss_of_reflight(raised(engine(6) | FEW_PRODUCTS | {"forces": J2_ALONE}), tmp_path)
    assert km < 0.02 and kg < 1e-6


@pytest.fixture(scope="module")
def limited(tmp_path_factory):
    result = raised(
        QUICK,
        checkout="2 d",
        eclipse_restart_delay="30 min",
        thrust_loss_per_year="40 %",
        max_turn_rate="90 deg/h",
        max_firing_per_day="21 h",
        max_burn_duration="9 h",
        min_burn_duration="20 min",
        forbidden=[{"start": "2027-04-01T00:00:00Z", "stop": "2027-04-03T00:00:00Z"}],
    )
    return written(result, tmp_path_factory.mktemp("limited"))


def test_the_firings_keep_every_limit_at_once(limited):
    (starts, stops), (entries, exits) = (spans(limited / name) for name in ("burns.csv", "eclipses.csv"))
    assert (
        starts[0] >= 2 * 86400 and 1200 <= (stops - starts).min() < (stops - starts).max() <= 9 * 3600 + 0.002
    )
    for opens, closes in ((11 * 86400, 13 * 86400), *zip(entries, exits + 1800, strict=True)):
        assert ((stops <= opens) | (starts >= closes)).all()
    days = 86400 * np.arange(60)[:, None]
    daily = (np.clip(stops, days, days + 86400) - np.clip(starts, days, days + 86400)).sum(axis=1)
    assert daily.max() == pytest.approx(21 * 3600, abs=0.01)


def test_the_thrust_ages_and_turns_no_faster_than_allowed(limited):
    rows, middles = table(limited / "steering.csv"), np.mean(spans(limited / "steering.csv"), axis=0)
    directions = np.column_stack([rows[f"gcrf_{axis}"].astype(float) for axis in "xyz"])
    rates = np.degrees(angle_between(directions[1:], directions[:-1])) / np.diff(middles) * 3600
    assert 89.9 < rates.max() <= 90
    assert rows["thrust_n"].astype(float) == pytest.approx(3 * 0.6 ** (middles / (365.25 * 86400)))


def test_another_reader_finds_the_thrust_along_the_attitudes_z_axis(limited):
    rows = table(limited / "steering.csv")
    segments = NdmIo().from_path(limited / "ELECTRIC.aem").body.segment
    states = [
        each.quaternion_state.quaternion for segment in segments for each in segment.data.attitude_state[1:-1]
    ]
    x, y, z, w = np.array([(each.q1, each.q2, each.q3, each.qc) for each in states]).T
    # The third row of the matrix from frame A to frame B.
    for axis, part in zip(
        "xyz", (2 * (x * z + y * w), 2 * (y * z - x * w), w * w + z * z - x * x - y * y), strict=True
    ):
        assert part == pytest.approx(rows[f"gcrf_{axis}"].astype(float), abs=1e-7)
    assert len(segments) == int(rows["firing"][-1])


def test_a_duration_buys_the_prototypes_saving():
    summary = raised(duration="155 d").summary
    assert summary["status"] == "done" and summary["duration_days"] == pytest.approx(155, abs=1e-6)
    assert summary["propellant_kg"] == pytest.approx(365.3, rel=3e-3)


@pytest.mark.parametrize("key", ["duration", "max_duration"])
def test_too_short_a_time_gives_the_least(key):
    result = raised(**{key: "100 d"})
    assert result.failed and "the least time is 141.1 days" in result.verdict
    assert result.summary["binding_constraints"] == [key] and not result.summary["burn_count"]


def test_errors_are_steered_out_with_no_firing_in_shadow():
    errors = {"seed": 3, "burn_size": "1 %", "burn_direction": "0.5 deg", "position": "500 m"}
    result = raised(
        QUICK | {"errors": errors, "orbit.epoch": "2027-03-01T00:00:00Z"}, eclipse_restart_delay="5 min"
    )
    assert not result.failed and not flight_of(result).violations
    assert result.summary["propellant_kg"] == pytest.approx(result.summary["plan"]["propellant_kg"], rel=0.02)


def test_a_circular_spiral_waits_for_its_longitude_and_spends_the_closed_form():
    summary = raised(QUICK | orbit(20_000, 0, 0, 0, 0), burn_in_eclipse=True).summary
    closed_form = 1000 * np.sqrt(398600.4415) * (20_000**-0.5 - GEO_RADIUS**-0.5)
    assert summary["status"] == "done"
    assert summary["delta_v_m_s"]["total"] == pytest.approx(closed_form, rel=5e-3)


def test_it_arrives_at_the_plane_asked_for():
    box = {"slot.latitude_tolerance": "2.1 deg"}
    arrival = raised(QUICK | box, inclination="2 deg", raan="280 deg").summary["arrival"]
    assert (arrival["inclination_deg"], arrival["raan_deg"]) == pytest.approx((2, 280), rel=2e-3)


def test_a_perigee_that_drag_and_the_moon_take_under_the_floor_is_named():
    result = raised(
        QUICK | orbit(24_353, 1 - (EARTH_RADIUS + 170) / 24_353, 6, 2, 178),
        checkout="20 d",
        min_perigee_height="169.9 km",
    )
    assert result.failed and result.summary["binding_constraints"] == ["min_perigee_height"]


def test_too_little_propellant_says_what_the_whole_takes():
    result = raised(QUICK | {"propellant": "200 kg"})
    assert (
        result.failed and "too little propellant" in result.verdict and "planned to take 3" in result.verdict
    )


def test_a_turn_rate_that_cannot_follow_the_plan_is_named():
    result = raised(engine(6) | {"propellant": "450 kg"}, max_turn_rate="3 deg/h")
    assert result.failed and result.summary["binding_constraints"] == ["max_turn_rate"]


def test_a_chemical_transfer_stops_on_the_way():
    summary = sims.run(INPUTS / "transfer.toml", {"transfer.stop_after": "700 m/s"}).summary
    assert summary["status"] == "done" and "stops as asked" in summary["verdict"]
    assert summary["main_thrust_delta_v_m_s"] == pytest.approx(700, abs=0.01)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"transfer.burns": 3}, "transfer.burns: .*electric, since its engine gives 0.171 mm/s2"),
        ({"transfer.stop_after": "500 m/s"}, "transfer.stop_after: .*electric"),
        (
            {"transfer.method": "chemical", "transfer.checkout": "1 d"},
            "transfer.checkout: .*chemical, as method says",
        ),
        ({"transfer.min_perigee_height": "300 km"}, "already lower"),
        (
            {"transfer.burn_in_eclipse": True, "transfer.eclipse_restart_delay": "1 min"},
            "needs burn_in_eclipse",
        ),
        (engine(40, 300), "gives 11 mm/s2, and a spiral needs under 10"),
        ({"transfer.duration": "9 yr"}, "transfer.duration"),
    ],
)
def test_bad_input_names_its_cause(changes, message):
    with pytest.raises(InputError, match=message):
        raised(changes)
