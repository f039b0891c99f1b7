"""What a [study] table may say, and the runs that come of it."""

import contextlib
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from deadband import sims
from deadband.formats.base.document import Document
from deadband.formats.base.text import Source
from deadband.kernel.errors import InputError
from deadband.sims.kinds.propagate.running import Scenario
from deadband.sims.scenario.overrides import with_overrides
from deadband.sims.scenario.study_keys import StudyTable, amount
from deadband.sims.study.plan import Plan
from support import deadband
from support.studies import fly_here, write_study


def plan(path, **keys):
    document = with_overrides(Document.read(Source(path)), {"study": keys})
    return Plan(document.validate(Scenario).study, document)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return write_study(tmp_path_factory.mktemp("study"), "")


def test_scatter_is_normal_with_the_stated_sigma_and_independent_between_keys(path):
    scatter = {"orbit.semi_major_axis": "500 m", "orbit": {"eccentricity": "5 %"}}
    runs = plan(path, runs=2000, scatter=scatter).runs()
    axis, e = np.array([[amount(value)[0] for value in run.settings.values()] for run in runs]).T
    assert stats.kstest(axis, stats.norm(42164, 0.5).cdf).pvalue > 0.01
    assert stats.kstest(e, stats.norm(2e-4, 1e-5).cdf).pvalue > 0.01
    assert abs(np.corrcoef(axis, e)[0, 1]) < 0.06
    assert len({run.seed for run in runs}) == 2000
    assert not {run.seed for run in runs} & {run.seed for run in plan(path, runs=2000, seed=1).runs()}


@pytest.mark.parametrize(
    ("first", "last", "values"),
    [
        ("30 W", "30 deg E", ["-30 deg", "0 deg", "30 deg"]),
        ("1 d", "48 h", ["1 d", "1.5 d", "2 d"]),
        ("10 N", "20 N", ["10 N", "15 N", "20 N"]),
        ("1 %", "3%", ["1 %", "2 %", "3 %"]),
        (2, 6, [2, 4, 6]),
        ("2016-12-31", "2017-01-02", ["2016-12-31T00:00:00", "2017-01-01T00:00:00", "2017-01-02T00:00:00"]),
        (
            datetime(2027, 3, 1),
            "2027-03-01T10:00+09:00",
            [f"2027-03-01T0{each}:00" for each in ("0:00", "0:30", "1:00")],
        ),
        (0, 1, [0.0, 0.5, 1.0]),
    ],
)
def test_ranges(first, last, values):
    table = StudyTable.model_validate({"sweep": {"a": {"b": {"from": first, "to": last, "count": 3}}}})
    assert repr(table.sweep) == repr({"a.b": values})


@pytest.mark.parametrize(
    ("study", "cause"),
    [
        ("runs = 0", "study.runs"),
        ("runs = 100001", "100000"),
        ('runs = 60000\nsweep.duration = ["1 d", "2 d"]', "limited to 100,000 runs"),
        ('sweep.duration = "1 d"', "expected an array"),
        ('sweep.duration = { from = "1 d", to = "2 d" }', "a range has from, to"),
        ('sweep.duration = { from = "1 d", to = "2 kg", count = 2 }', "unit of mass"),
        ('sweep.duration = ["1 d", 2]', "needs its unit"),
        ('sweep.durration = ["1 d"]', "Did you mean 'duration'"),
        ("sweep.study.runs = [1]", "cannot vary"),
        ('sweep.spacecraft.NONE.area = ["1 m2"]', "defines the spacecraft 'NONE'"),
        ('scatter.orbit.inclinaton = "1 deg"', "Did you mean 'inclination'"),
        ("scatter.orbit.inclination = 1", "needs its unit"),
        ('scatter.orbit.inclination = "-1 deg"', "negative"),
        ('scatter.satellite = "1 %"', "not a number or a quantity"),
        ("runs = 2\nonly = 3", "has 2 runs"),
    ],
)
@pytest.mark.parametrize("command", ["run", "check"])
def test_a_bad_study_is_refused_before_any_run(tmp_path, study, cause, command):
    refused = deadband(command, write_study(tmp_path, study))
    assert refused.status == 2 and cause in refused.err


def test_input_that_no_run_can_use_is_bad_input(monkeypatch, tmp_path):
    fly_here(monkeypatch, tmp_path)
    with pytest.raises(InputError, match=r"study.toml, line \d+: burn"):
        sims.run(write_study(tmp_path, "runs = 2"), {"burn.1.thruster": "NONE"})


def test_an_override_reaches_a_definition_in_another_file(path):
    summary = sims.run(path, {"study.only": 1, "spacecraft.demo.thruster.NORTH.thrust": "30 N"}).summary
    assert summary["delta_v_m_s"]["total"] == pytest.approx(30 * 100 / 1500, rel=1e-3)


KEYS = st.sampled_from(
    ["duration", "orbit", "orbit.raan", "burn.1", "burn.9.at", "from", "to", "count", "", "."]
)
LEAVES = st.sampled_from(
    ["1 d", "2 %", "30 W", "x", "", "1e999 s", "1,000 km", 0, 3, -1.5, float("nan"), True]
)
TREES = st.recursive(
    LEAVES, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=3)
)


@given(st.sampled_from(["sweep", "scatter"]), st.dictionaries(KEYS, TREES, max_size=2))
def test_a_mangled_study_gives_runs_or_our_error(path, name, table):
    with contextlib.suppress(InputError):
        assert plan(path, **{name: table}).runs()
