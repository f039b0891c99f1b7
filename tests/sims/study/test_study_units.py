"""The units of study.nc, which come from the endings of the summary's keys."""

import pytest
import xarray

from deadband import sims
from deadband.sims.study.table import _unit_in
from support import INPUTS
from support.studies import fly_here


@pytest.mark.parametrize(
    ("key", "unit"),
    [
        ("delta_v_m_s.east_west", "m/s"),
        ("final.velocity_km_s[3]", "km/s"),
        ("feeds[1].left_kg", "kg"),
        ("inertia_kg_m2", "kg m2"),
        ("torque_x_n_m", "N m"),
        ("drift_rate_deg_day", "deg/d"),
        ("drift_rate_deg_d", "deg/d"),
        ("life_years", "yr"),
        ("duration_days", "d"),
        ("period_min", "min"),
        ("tank_pressure_bar", "bar"),
        ("excess_over_floor_percent", "%"),
        ("covariance_km_km_s[1][1]", ""),
        ("burn_count", ""),
    ],
)
def test_the_whole_ending_of_a_key_is_its_unit(key, unit):
    assert _unit_in(key) == unit


def test_a_fitted_area_to_mass_ratio_is_in_m2_per_kg(tmp_path, monkeypatch):
    fly_here(monkeypatch, tmp_path / "worker")
    sims.run(INPUTS / "fit-study.toml", {"products.drop": ["plots", "report"]}).write(tmp_path / "out")
    table = xarray.load_dataset(tmp_path / "out" / "study.nc")
    assert [table[name].units for name in table if "area_to_mass" in name] == ["m2/kg"] * 2
    assert table.position_km_1.units == "km"
