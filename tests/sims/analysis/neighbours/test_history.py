"""`deadband history`, against operators' logs and our own flights, where each burn is known."""

import re
from dataclasses import replace

import numpy as np
import pytest

from deadband import formats, sims
from deadband.kernel.constants import DAY, HOUR
from deadband.kernel.dynamics.forces import Forces
from deadband.kernel.dynamics.propagator import propagate
from deadband.kernel.geo.elements import FLATTENING_DRIFT, Geostationary
from deadband.kernel.orbits.snapshot import Snapshot
from deadband.kernel.orbits.source import Identity
from deadband.kernel.time import parse_time
from deadband.sims.products.tles import antenna_sets
from deadband.sims.scenario.examples import example_path
from support import INPUTS, PUBLIC_DATA, deadband, needs_public_data
from support.files import data_of
from support.neighbours import EPOCH, elements, saved
from support.scenarios import flight_of, run, write


def f1_score(found, logged, before, after):
    left, matched = sorted(parse_time(each["time_utc"]) for each in found), 0
    for tt in sorted(logged):
        if near := [each for each in left if -before <= (each - tt) / DAY <= after]:
            left.remove(near[0])
            matched += 1
    return 2 * matched / (len(found) + len(logged))


def history_of(sets, folder):
    pool = formats.load(saved(folder / "sets.tle", sets))
    return sims.read_history(pool, sets[0].identity.name)


def daily_sets(path):
    """Each from a single state, and not at the same hour."""
    pool, lines = formats.load(), []
    for number, tt in enumerate(np.arange(path.start + HOUR, path.stop, 1.07 * DAY)):
        pool.orbits.append(Snapshot(identity=Identity(f"S{number}", 1), epoch=tt, state=path.states(tt)))
        fit = sims.fit_tle(pool, f"S{number}")
        lines += [fit.line1, fit.line2]
    return "\n".join(lines)


@needs_public_data
@pytest.mark.parametrize(
    ("name", "wide", "narrow", "longitude", "cycle"),
    [("2F", 0.92, 0.92, 112.0, 47), ("4A", 0.89, 0.81, 104.6, 30)],
)
def test_fengyun_against_its_operators_log(name, wide, narrow, longitude, cycle):
    folder = PUBLIC_DATA / "geo/fengyun"
    found = deadband("history", folder / f"Fengyun-{name}.tle", "--json").json
    starts = re.findall(r'A "(\S+) CST', (folder / f"manFY{name}.txt").read_text())
    logged = [parse_time(each) - 8 * HOUR for each in starts]
    assert (
        f1_score(found["maneuvers"], logged, 1, 4) >= wide
        and f1_score(found["maneuvers"], logged, 1, 1) >= narrow
    )
    (slot,) = found["slots"]
    assert slot["longitude_deg"] == pytest.approx(longitude, abs=0.15)
    assert slot["yearly_unseen_delta_v_m_s"]["north_south"] == 0
    assert slot["cycle_days"]["east_west"] == pytest.approx(cycle, abs=2)


@pytest.mark.slow
@pytest.mark.parametrize("are_daily", [False, True])
def test_a_weekly_cycle_of_our_own(are_daily, tmp_path):
    flight = flight_of(sims.run(INPUTS / "keep-cycle.toml", {"duration": "110 d"}))
    path = saved(tmp_path / "a.tle", antenna_sets(flight))
    if are_daily:
        path.write_text(daily_sets(flight.trajectory))
    found = deadband("history", path, "--json").json
    assert f1_score(found["maneuvers"], [each.burn.start for each in flight.burns], 1, 1) > 0.9
    total = sum(each["delta_v_m_s"] for each in found["maneuvers"])
    assert total == pytest.approx(sum(each.delta_v_m_s for each in flight.burns), rel=0.1)
    (slot,) = found["slots"]
    assert list(slot["cycle_days"].values()) == pytest.approx([7, 7], abs=0.5)


@pytest.mark.slow
def test_daily_electric_burns_show_only_in_their_sum_and_hold_a_slot_at_an_equilibrium(tmp_path):
    result = sims.run(INPUTS / "keep-hybrid.toml", {"duration": "90 d", "slot.longitude": "75.1 E"})
    path = saved(tmp_path / "a.tle", antenna_sets(flight_of(result)))
    (slot,) = deadband("history", path, "--json").json["slots"]
    yearly = sum(slot[key]["north_south"] for key in ("yearly_delta_v_m_s", "yearly_unseen_delta_v_m_s"))
    useful = 0.707 * result.summary["delta_v_m_s"]["north_south"] * 365.25 / 90  # the thrusters' cant
    assert yearly == pytest.approx(useful, rel=0.15)
    assert re.search("North-south .* in burns that do not show", deadband("history", path).out)


@pytest.mark.slow
def test_the_slots_and_moves_of_a_mission(tmp_path):
    keep = {"kind": "stationkeeping", "duration": "60 d"}
    move = data_of(example_path("relocation"))
    first = {key: move[key] for key in ("satellite", "start", "spacecraft")}
    write(tmp_path, keep | first | {"slot": move["slot"] | {"longitude": "172 E"}}, "1.toml")
    slot = move["slot"] | {"longitude": "176 W"}
    write(
        tmp_path,
        {"kind": "relocation", "follows": "1.toml", "relocation": {"drift_rate": "1 deg/d"}, "slot": slot},
        "2.toml",
    )
    flight = flight_of(run(tmp_path, keep | {"follows": "2.toml", "slot": slot}))
    (tmp_path / "a.tle").write_text(daily_sets(flight.trajectory))
    found = deadband("history", tmp_path / "a.tle", "--json", "--plot", tmp_path / "a.png").json
    assert [each["longitude_deg"] for each in found["slots"]] == pytest.approx([172, -176], abs=0.08)
    assert all(0.02 < each["longitude_half_width_deg"] < 0.13 for each in found["slots"])
    assert [each["drift_deg_day"] for each in found["moves"]] == pytest.approx([1], abs=0.2)
    assert (tmp_path / "a.png").stat().st_size > 10_000
    assert "Moves from 172." in deadband("history", tmp_path / "a.tle").out


@pytest.mark.slow
@pytest.mark.parametrize(("longitude", "drift", "inclination"), [(120, 0, 0.1), (30, -3.8, 14), (100, 0, 55)])
def test_a_free_object_with_noise_bad_sets_and_gaps_has_no_manoeuvre(longitude, drift, inclination, tmp_path):
    start = Geostationary(
        mean_longitude=np.radians(longitude),
        drift=np.radians(drift) / DAY - FLATTENING_DRIFT,
        eccentricity=1e-3j,
        inclination=np.radians(inclination) * np.exp(1j),
    )
    forces = Forces(gravity=formats.load().gravity_fields["EGM2008"], degree=8, radiation_area_m2=0.03)
    path = propagate(forces, EPOCH, start.to_state(EPOCH), EPOCH + 330 * DAY, mass_kg=1.0)
    (tmp_path / "a.tle").write_text(daily_sets(path))
    draws, sets = np.random.default_rng(2), formats.load(tmp_path / "a.tle").orbits[0].sets
    for index, each in enumerate(sets):
        wild = 40 if index in (0, 20, 50, 51, 99, 160, 200, 201, 202, len(sets) - 1) else 1
        errors = wild * draws.standard_normal(3)
        sets[index] = replace(
            each,
            mean_motion_rev_day=each.mean_motion_rev_day + 3e-6 * errors[0],
            inclination_deg=abs(each.inclination_deg + 0.002 * errors[1]),
            mean_anomaly_deg=(each.mean_anomaly_deg + 0.004 * errors[2]) % 360,
        )
    found = history_of(sets[:100] + sets[160:240] + sets[255:], tmp_path)
    assert (found.maneuvers, found.slots, len(found.gaps)) == ([], [], 1)


@pytest.mark.parametrize(
    ("sets", "said"),
    [
        ([elements(1, 1.0027)], "at least 4 epochs"),
        ([elements(1, 15.0, epoch=EPOCH + day * DAY) for day in range(9)], "only of a geosynchronous"),
        ([elements(1, n, epoch=EPOCH + n * DAY) for n in (2.3, 1.9, 1.5, 1.0027)], "has 1 among its 4"),
        ([elements(1, 1.0027), elements(2, 1.0027)], "choose one with --object"),
    ],
)
def test_what_is_refused(sets, said, tmp_path):
    done = deadband("history", saved(tmp_path / "a.tle", sets))
    assert done.status == 2 and said in done.err


@needs_public_data
def test_a_neighbours_sets_and_a_long_gap_make_no_manoeuvre_or_slot(tmp_path):
    sets = formats.load(PUBLIC_DATA / "geo/fengyun/Fengyun-2F.tle").orbits[0].sets[:600]
    plain = history_of(sets, tmp_path)
    assert {each["kind"] for each in plain.maneuvers} == {"east-west"}  # as its log has it
    sets[412:419] = [
        replace(
            each,
            inclination_deg=each.inclination_deg + 0.3,
            mean_anomaly_deg=(each.mean_anomaly_deg + 2) % 360,
        )
        for each in sets[412:419]
    ]
    found = history_of(sets[:150] + sets[270:], tmp_path)
    known = [parse_time(each["time_utc"]) for each in plain.maneuvers]
    assert all(
        np.abs(np.subtract(known, parse_time(each["time_utc"]))).min() < DAY for each in found.maneuvers
    )
    assert len(found.slots) == 1 and found.gaps[0]["delta_v_m_s"] > 0.5
