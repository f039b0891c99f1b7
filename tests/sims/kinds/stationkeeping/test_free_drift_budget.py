"""Fuel against what the free drifts ask (48.17 m/s north-south in 2021, by Orekit), at any longitude."""

import math

import pytest
from astropy.time import Time

from deadband import sims
from support import INPUTS
from support.keeping import BURNS_ONLY, OEM_ONLY, burn_rows, demo_with, keep, largest_offsets_deg

FREE_NORTH_SOUTH = 48.17


@pytest.mark.parametrize("longitude", [*range(-180, 180, 30), 128.2, 74.99, -105.18, 161.87, -11.52])
def test_any_longitude_is_held_for_little_more_than_the_free_drift(longitude):
    cycle, optimal = (
        keep(strategy__name=name, slot__longitude=f"{longitude} deg") for name in ("cycle", "optimal")
    )
    assert not cycle.failed and not optimal.failed
    ellipticity = cycle.summary["analytic_delta_v_m_s"]["ellipticity"]
    assert 48.635 <= cycle.summary["delta_v_m_s"]["north_south"] <= 48.665
    assert cycle.summary["delta_v_m_s"]["east_west"] <= ellipticity + 0.245
    total, floor = optimal.summary["delta_v_m_s"]["total"], optimal.summary["floor_delta_v_m_s"]
    assert total <= min(1.01 * (FREE_NORTH_SOUTH + ellipticity), cycle.summary["delta_v_m_s"]["total"])
    assert floor <= total <= 1.005 * floor


@pytest.mark.parametrize(("strategy", "longitude"), [("cycle", 128.2), ("optimal", 180), ("deadband", 0)])
def test_astropy_finds_the_written_ephemeris_in_the_box(strategy, longitude, tmp_path):
    result = keep(strategy__name=strategy, slot__longitude=f"{longitude} deg", **OEM_ONLY)
    result.write(tmp_path)
    offsets = largest_offsets_deg(tmp_path / "DEMO.oem", longitude)
    assert max(offsets) < 0.05
    assert offsets == pytest.approx(
        (result.summary["max_longitude_offset_deg"], result.summary["max_latitude_deg"]), abs=1e-3
    )


def test_east_west_cost_grows_with_area_only_as_far_as_needed():
    assert keep().summary["delta_v_m_s"]["east_west"] <= 2.3
    large = keep(spacecraft=demo_with(area="70 m2"))
    assert not large.failed
    assert large.summary["delta_v_m_s"]["east_west"] <= 4.5


def test_propellant_follows_the_rocket_equation():
    summary = keep().summary
    expected = -1500 * math.expm1(-summary["delta_v_m_s"]["total"] / (290 * 9.80665))
    assert summary["propellant_kg"] == pytest.approx(expected, rel=1e-6)
    # The Moon's node takes a year's north-south work from 41 to 51 m/s and back.
    assert 41 + 1.9 < 290 * 9.80665 * math.log(1500 / 1200) / summary["life_years"] < 51 + 1.9


def test_cycle_burns_keep_their_days(tmp_path):
    for row in burn_rows(keep(**BURNS_ONLY), tmp_path):
        day = (Time(row["start_utc"]) - Time("2021-01-01")).jd % 7
        assert int(day) == {"north-south": 0, "east-west": 2}[row["purpose"]]


@pytest.mark.parametrize("strategy", ["cycle", "optimal", "deadband"])
def test_two_half_years_chain_through_the_end_state(strategy, tmp_path):
    first = keep(strategy__name=strategy, duration="182.625 d", **BURNS_ONLY)
    first.write(tmp_path / "first")
    text = (INPUTS / "keep-cycle.toml").read_text().replace("start = 2021-01-01T00:00:00Z", "")
    (tmp_path / "demo.toml").write_text((INPUTS / "demo.toml").read_text())
    (tmp_path / "second.toml").write_text(text + '\n[orbit]\nfile = "first/end-state.toml"\n')
    second = keep(str(tmp_path / "second"), strategy__name=strategy, duration="182.625 d")
    assert not first.failed and not second.failed
    chained = sum(half.summary["delta_v_m_s"]["total"] for half in (first, second))
    assert chained == pytest.approx(keep(strategy__name=strategy).summary["delta_v_m_s"]["total"], rel=0.0002)


def test_off_loading_is_flown_and_allowed_for():
    result = sims.run("coms")
    assert not result.failed
    assert result.summary["delta_v_m_s"]["scheduled"] == pytest.approx(730 * 0.0125)
    assert result.summary["delta_v_m_s"]["north_south"] == pytest.approx(49.22, rel=0.02)
