"""A cycle that the first release stored in mid-course carries on as that release would have flown it.

end-of-cycle.toml ends 11 days from 2021-03-01 under the slot and rules of cycle.toml, with one burn pending.
"""

from pathlib import Path

import pytest

from deadband import sims
from deadband.kernel.time import parse_time
from support.files import data_of, rows_of

SAMPLES = Path(__file__).parent / "format-1"
SETUP = "803a58636fde"
# What the first release flies in cycle.toml: start, thruster, seconds, m/s and kg.
RELEASED = [
    ("2021-03-14T09:51:02.129", "WEST", 10.675, 0.0509136, 0.0375680),
    ("2021-03-21T21:59:55.209", "NORTH", 280.953, 1.3403120, 0.9887442),
    ("2021-03-24T13:42:34.439", "WEST", 12.145, 0.0579531, 0.0427413),
    ("2021-03-31T21:14:33.143", "NORTH", 273.635, 1.3060349, 0.9629903),
    ("2021-04-03T03:44:55.390", "WEST", 9.757, 0.0465803, 0.0343373),
]


def flown(folder, changes):
    """The burns, and the planner's part of the end state."""
    few = {"products.drop": ["oem", "netcdf", "tle", "plots", "report"]}
    sims.run(SAMPLES / "cycle.toml", few | changes).write(folder)
    burns = rows_of(folder / "burns.csv")
    return burns, data_of(folder / "end-state.toml")["state"][0]["planner"]


def test_the_stored_cycle_goes_on_with_the_first_releases_burns_and_digest(tmp_path):
    burns, planner = flown(tmp_path, {})
    assert planner["setup"] == data_of(SAMPLES / "end-of-cycle.toml")["state"][0]["planner"]["setup"] == SETUP
    assert planner["cycle_start"] == "2021-04-10T00:00:00.000 UTC"
    for burn, (start, thruster, *sizes) in zip(burns, RELEASED, strict=True):
        assert burn["thrusters"] == thruster
        # 0.06 deg of the orbit. DE440's Sun and Moon move the west burns by 8 s, and other steps by 3 s.
        assert parse_time(burn["start_utc"]) == pytest.approx(parse_time(start), abs=15)
        found = [float(burn[key]) for key in ("duration_s", "delta_v_m_s", "propellant_kg")]
        assert found == pytest.approx(sizes, rel=2e-4)  # a millisecond or two of the shortest


def test_under_another_rule_the_cycle_starts_afresh(tmp_path):
    _, planner = flown(tmp_path, {"strategy.min_burn_duration": "3 s", "duration": "5 d"})
    assert planner["setup"] != SETUP and planner["cycle_start"] == "2021-03-22T00:00:00.000 UTC"
