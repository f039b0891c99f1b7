"""A chain's life and budget for a satellite with two feeds, against the rocket equation and the years flown."""

import copy
import math

import pytest

from support.feeds import G0, feeds_of
from support.files import rows_of
from support.scenarios import run, write

SLOT = {"longitude": "19.2 E", "longitude_tolerance": "0.05 deg", "latitude_tolerance": "0.05 deg"}
CRAFT = {
    "name": "HYB",
    "dry_mass": "3000 kg",
    "area": "40 m2",
    "feed": [{"name": name, "mode": "regulated", "density": "1200 kg/m3"} for name in ("BIPROP", "XENON")],
    "tank": [
        {"name": name, "feed": name, "volume": "200 l", "propellant": f"{kg} kg", "pressure": "17 bar"}
        for name, kg in (("BIPROP", 90), ("XENON", 12))
    ],
    "thruster": [
        {"name": name, "feed": feed, "thrust": thrust, "isp": isp, "direction": direction}
        for name, feed, thrust, isp, direction in (
            ("EAST", "BIPROP", "20 N", "280 s", [0, 1, 0]),
            ("WEST", "BIPROP", "20 N", "280 s", [0, -1, 0]),
            ("NORTH", "XENON", "5 N", "1550 s", [0, 0, 1]),
        )
    ],
}
KEEP = {
    "kind": "stationkeeping",
    "satellite": "HYB",
    "start": "2027-04-01",
    "duration": "140 d",
    "slot": SLOT,
}
KEEP |= {"strategy": {"cycle": "14 d"}, "spacecraft": [CRAFT]}
COAST = {"kind": "propagate", "duration": "1 h"}


def chain(folder, last=COAST, **keys):
    write(folder, KEEP | keys, "keep.toml")
    return run(folder, last | {"follows": "keep.toml"})


def with_loads(biprop_kg, xenon_kg, *thrusters):
    craft = copy.deepcopy(CRAFT)
    for tank, kg in zip(craft["tank"], (biprop_kg, xenon_kg), strict=True):
        tank["propellant"] = f"{kg} kg"
    craft["thruster"] += thrusters
    return [craft]


@pytest.fixture(scope="module")
def retired(tmp_path_factory):
    return chain(tmp_path_factory.mktemp("hybrid"), {"kind": "disposal"})


def test_life_ends_with_the_first_feed_that_is_needed(retired, tmp_path):
    summary = retired.summary
    assert summary["limiting_feed"] == "XENON" and "The propellant in XENON allows 1." in retired.verdict
    until_dry = run(tmp_path, KEEP | {"duration": "3 yr"})
    assert until_dry.failed and summary["life_years"] == pytest.approx(
        until_dry.summary["life_years"], rel=0.1
    )


def test_the_disposal_is_kept_back_from_the_feed_that_would_make_it(tmp_path):
    summary = chain(tmp_path, spacecraft=with_loads(14, 100)).summary
    biprop = summary["feeds"][0]
    # 10 m/s on the bipropellant thruster, from a satellite that still carries most of its xenon.
    assert summary["disposal_reserve_kg"] == pytest.approx(3090 * math.expm1(9.4 / (280 * G0)), rel=0.03)
    years = (14 - summary["disposal_reserve_kg"]) / biprop["used_kg"] * 140 / 365.25
    assert summary["limiting_feed"] == "BIPROP" and summary["life_years"] == pytest.approx(years, rel=0.02)


def test_burns_that_a_wide_box_puts_off_are_charged_to_their_own_feed(tmp_path):
    wide = SLOT | {"latitude_tolerance": "1 deg"}
    summary = chain(tmp_path, slot=wide).summary
    assert summary["feeds"][1]["used_kg"] == 0 and summary["limiting_feed"] == "XENON"
    yearly = summary["phases"][0]["analytic_delta_v_m_s"]["north_south"] * 365.25 / 140
    free = 3074.7 * math.radians(0.95)
    assert summary["life_years"] == pytest.approx(
        (1550 * G0 * math.log(3102 / 3090) + free) / yearly, rel=0.05
    )


@pytest.mark.filterwarnings("ignore:XENON of HYB runs dry")
def test_life_goes_on_where_another_feed_takes_over(tmp_path):
    spare = {"name": "SPARE", "feed": "BIPROP", "thrust": "20 N", "isp": "280 s", "direction": [0, 0, 1]}
    craft = with_loads(90, 1, spare)
    summary = chain(tmp_path, spacecraft=craft).summary
    assert summary["status"] == "done" and summary["limiting_feed"] == "BIPROP"
    flown = chain(tmp_path, spacecraft=craft, duration=f"{summary['life_years']} yr").summary
    assert flown["feeds"][0]["left_kg"] == pytest.approx(summary["disposal_reserve_kg"], abs=5)


def test_the_parts_of_delta_v_add_up(retired, tmp_path):
    nudge = {"burn": [{"at": "2027-04-29T00:30", "delta_v": [0, 0.1, 0, "m/s"]}]}
    nudged = chain(tmp_path, COAST | nudge, duration="28 d")
    for result in (retired, nudged):
        total, *parts = result.summary["delta_v_m_s"].values()
        assert sum(parts) == pytest.approx(total, abs=1e-9)
    assert retired.summary["delta_v_m_s"]["other"] == pytest.approx(
        retired.summary["budget"][1]["delta_v_m_s"]
    )
    assert [nudged.summary["delta_v_m_s"][key] for key in ("scheduled", "other")] == [pytest.approx(0.1), 0]


def test_the_products_count_by_feed(retired, tmp_path):
    retired.write(tmp_path)
    rows = rows_of(tmp_path / "budget-feeds.csv")
    for name, loaded in (("BIPROP", 90), ("XENON", 12)):
        feed, own = feeds_of(retired)[name], [row for row in rows if row["feed"] == name]
        assert feed["loaded_kg"] == pytest.approx(loaded)
        assert sum(float(row["used_kg"]) for row in own) == pytest.approx(feed["used_kg"])
        assert float(own[-1]["left_kg"]) == pytest.approx(feed["left_kg"])
        assert f"Feed {name}" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert retired.summary["dry_mass_kg"] == 3000
