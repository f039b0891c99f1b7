"""Time scales and frames against astropy's own."""

import numpy as np
import pytest
from astropy import units
from astropy.coordinates import GCRS, ITRS, TEME, TETE, CartesianRepresentation
from astropy.time import Time
from hypothesis import given
from hypothesis import strategies as st

from deadband.kernel import DeadbandWarning, InputError
from deadband.kernel.earth.frames import from_gcrf
from deadband.kernel.time import SCALES, format_time, format_times, parse_time

J2000 = Time("2000-01-01T12:00:00", scale="tt")
TT = np.random.default_rng(1).uniform(-8e8, 8e8, 40)


@pytest.mark.parametrize("scale", ["UTC", "TAI", "TT", "TDB", "UT1"])
def test_scales_agree_to_a_tenth_of_a_millisecond(scale):
    theirs = getattr(J2000 + TT * units.s, scale.lower())
    ours = Time(format_times(TT, scale, 6), scale=scale.lower())
    assert np.abs((ours - theirs).sec).max() < 1e-4


def test_gps_time_is_18_s_ahead_of_utc_in_2024():
    assert parse_time("2024-06-16T00:00:18 GPS") == pytest.approx(
        parse_time("2024-06-16T00:00:00Z"), abs=1e-6
    )


def test_a_leap_second_exists_only_where_there_was_one():
    assert parse_time("2017-01-01") - parse_time("2016-12-31T23:59:59") == pytest.approx(2, abs=1e-6)
    assert format_time(parse_time("2016-12-31T23:59:60.25")) == "2016-12-31T23:59:60.250"
    with pytest.raises(InputError, match="not a time"):
        parse_time("2017-12-31T23:59:60.25")


@pytest.mark.parametrize(
    "text", ["2021-03-01T09:00:00+09:00", "2021-060T00:00:00Z", "2021/3/1", "2021-03-01 00:00:37 TAI"]
)
def test_spellings_of_one_instant(text):
    assert parse_time(text) == pytest.approx((Time("2021-03-01") - J2000).sec, abs=1e-6)


@given(st.floats(-8e8, 8e8), st.sampled_from(SCALES))
def test_text_keeps_the_instant(tt, scale):
    assert parse_time(format_time(tt, scale, 6), scale) == pytest.approx(tt, abs=5e-6)


@given(st.text("0123456789-:T.Z +/", max_size=26))
def test_mangled_times_give_our_error(text):
    try:
        assert np.isfinite(parse_time(text))
    except InputError as error:
        assert "time" in str(error)


@pytest.mark.parametrize(("frame", "theirs"), [("ITRF", ITRS), ("TEME", TEME), ("TOD", TETE)])
def test_frames_agree_within_half_a_metre_at_geostationary_height(frame, theirs):
    times, state = J2000 + TT * units.s, np.array([30000.0, -29000.0, 4000.0, 2.0, 2.0, 0.1])
    positions = CartesianRepresentation(np.tile(state[:3], (len(TT), 1)).T * units.km)
    expected = GCRS(positions, obstime=times).transform_to(theirs(obstime=times)).cartesian.xyz.value.T
    assert np.abs(from_gcrf(TT, np.tile(state, (len(TT), 1)), frame)[:, :3] - expected).max() < 5e-4


def test_dates_past_the_earth_orientation_data_give_only_our_warning():
    with pytest.warns(DeadbandWarning, match="later dates keep its last values") as caught:
        from_gcrf(parse_time("2070-01-01"), np.ones(6), "ITRF")
    assert len(caught) == 1
