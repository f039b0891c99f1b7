"""Places found from frequencies that Skyfield computed."""

import numpy as np
import pytest

from deadband.kernel.arrays import norm
from deadband.kernel.beacon.ground import geodetic
from deadband.kernel.beacon.locate import locate
from deadband.kernel.beacon.orbit_error import modes_from_sigmas
from deadband.kernel.earth.frames import from_gcrf, rtn_axes
from deadband.kernel.errors import InputError
from support.beacons import (
    SENT_HZ,
    ground_track,
    heard,
    itrf,
    random_pass,
    sar_orbit,
    skyfield_bodies,
    skyfield_ratio,
)

ORBIT = sar_orbit()
TRACK = ground_track(ORBIT)


def measured(
    generator, latitude, longitude, height=0.0, part=slice(None), drift=0.0, noise=0.2, tt=None, **keys
):
    if tt is None:
        tt = random_pass(generator, itrf(latitude, longitude, height), TRACK)[part]
    ratio, _ = skyfield_ratio(*skyfield_bodies(latitude, longitude, height), tt)
    sent = SENT_HZ + generator.uniform(-5000, 5000) + drift * (tt - tt[0])
    return heard(ORBIT, tt, sent * ratio + generator.normal(0, noise, len(tt)), **keys)


def anywhere(generator):
    return np.degrees(np.arcsin(generator.uniform(-1, 1))), generator.uniform(-180, 180)


def nearer(places, truth):
    return min(places, key=lambda place: norm(place.point - truth))


@pytest.mark.slow
def test_1000_beacons_over_the_globe():
    generator, errors, held = np.random.default_rng(406), [], []
    for _ in range(1000):
        where = anywhere(generator)
        best = locate([measured(generator, *where)]).places[0]
        errors.append(norm(best.point - itrf(*where)))
        held.append(best.holds(itrf(*where)))
    print(f"within 1 km {np.mean(np.less(errors, 1))}, median {np.median(errors)}, held {np.mean(held)}")
    assert np.mean(np.less(errors, 1)) >= 0.99
    assert 0.92 <= np.mean(held) <= 0.98


@pytest.mark.parametrize(
    "where", [(90, 0), (-90, 0), (89.9999, 77), (10, 180), (-45, -179.9999), (47, 8, 4.0)]
)
def test_poles_the_date_line_and_a_mountain(where):
    places = locate([measured(np.random.default_rng(1), *where, noise=0.0)], *where[2:]).places
    assert norm(nearer(places, itrf(*where)).point - itrf(*where)) < 0.01


@pytest.mark.parametrize("part", [slice(0, 6), slice(-6, None)])
def test_data_without_the_closest_approach(part):
    generator = np.random.default_rng(2)
    for where in (anywhere(generator) for _ in range(5)):
        places = locate([measured(generator, *where, part=part, noise=0.0, sigma_hz=0.01)]).places
        assert norm(places[0].point - itrf(*where)) < 0.1


def test_under_the_track_the_ellipses_still_hold():
    generator, held = np.random.default_rng(3), []
    for _ in range(100):
        middle = ORBIT.epoch + generator.uniform(0, 86400)
        below = np.degrees(geodetic(from_gcrf(middle, ORBIT.states(middle), "ITRF")[:3]))
        where = below + generator.uniform(-0.15, 0.15, 2)
        places = locate([measured(generator, *where, tt=middle + np.arange(-380, 400, 50.0))]).places
        held.append(any(place.holds(itrf(*where)) for place in places))
        assert norm(places[0].point - itrf(*where)) < 40
    print("held", np.mean(held))
    assert np.mean(held) >= 0.9


def test_probabilities_are_honest_where_the_side_is_in_doubt():
    generator, claimed, right, held = np.random.default_rng(4), [], [], []
    for _ in range(200):
        where = anywhere(generator)
        places = locate([measured(generator, *where, part=slice(2, 8), noise=3.0, sigma_hz=3.0)]).places
        claimed.append(places[0].probability)
        right.append(nearer(places, itrf(*where)) is places[0])
        held.append(nearer(places, itrf(*where)).holds(itrf(*where)))
    claimed = np.array(claimed)
    print("right", sum(right), "claimed", claimed.sum(), "held", np.mean(held))
    assert claimed.mean() < 0.9
    assert abs(sum(right) - claimed.sum()) < 3 * np.sqrt(np.sum(claimed * (1 - claimed)))
    assert 0.9 <= np.mean(held) <= 0.99


def test_the_orbits_error_is_carried_into_the_ellipse():
    """The orbit is spoilt by a delay, and by shifts in its own axes, with no use of the modes under test."""
    generator, held, held_without = np.random.default_rng(5), [], []
    for _ in range(60):
        where = anywhere(generator)
        true = measured(generator, *where)
        states = ORBIT.states(true.tt + generator.normal(0, 2.0) / 7.43)
        middle = states[len(states) // 2]
        turn = 0.3 / norm(middle[:3]) * generator.normal(size=2) @ rtn_axes(middle)[:2]
        states += np.cross(turn, states.reshape(-1, 2, 3)).reshape(-1, 6)
        for record, errors in ((held, modes_from_sigmas(states, (0, 2.0, 0.3))), (held_without, None)):
            spoilt = heard(ORBIT, true.tt, true.frequencies_hz, states=states, orbit_errors=errors)
            record.append(nearer(locate([spoilt]).places, itrf(*where)).holds(itrf(*where)))
    print("held", np.mean(held), "without", np.mean(held_without))
    assert np.mean(held) >= 0.88 and np.mean(held_without) < 0.3


def test_a_drift_is_fitted_when_the_residuals_call_for_it():
    drifting, steady = (measured(np.random.default_rng(6), 34, 130, drift=drift) for drift in (0.1, 0.0))
    best = locate([drifting]).places[0]
    assert best.fits[0].drift_hz_s == pytest.approx(0.1, abs=0.01)
    assert norm(best.point - itrf(34, 130)) < 0.5
    assert norm(locate([drifting], drift=False).places[0].point - itrf(34, 130)) > 3
    assert locate([steady]).places[0].fits[0].drift_hz_s is None
    assert abs(locate([steady], drift=True).places[0].fits[0].drift_hz_s) < 0.01


@pytest.mark.parametrize("wild_hz", [8.0, -300.0, 20_000.0])
@pytest.mark.parametrize("row", [0, 5])
def test_a_wild_point_is_left_out(wild_hz, row):
    spoilt = measured(np.random.default_rng(7), 34, 130)
    spoilt.frequencies_hz[row] += wild_hz
    fix = locate([spoilt])
    assert set(spoilt.tt) - set(fix.passes[0].tt) == {spoilt.tt[row]}
    assert norm(fix.places[0].point - itrf(34, 130)) < 0.3


def test_a_second_pass_settles_the_side():
    generator = np.random.default_rng(8)
    passes = [measured(generator, 60, 20, part=slice(5, 8)) for _ in range(2)]
    assert all(locate([one]).places[0].probability < 0.9 for one in passes)
    best = locate(passes).places[0]
    assert best.probability > 0.999 and norm(best.point - itrf(60, 20)) < 3


def test_too_few_points():
    with pytest.raises(InputError, match="too few points: 2 frequencies, where 3"):
        locate([measured(np.random.default_rng(9), 0, 0, part=slice(4, 6))])
