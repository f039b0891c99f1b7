"""A mission in one file, and keys that reach any phase from outside."""

import numpy as np
import pytest

from deadband import sims
from deadband.kernel.errors import DeadbandWarning, InputError
from support import INPUTS, deadband
from support.missions import GTO, SLOT, on_station, spacecraft
from support.scenarios import flight_of, run, write
from support.studies import fly_here

COAST = {"kind": "propagate", "duration": "1 h"}


def chain(folder):
    mission = on_station()
    service, move = mission.pop("phase")
    write(folder, mission | service | {"name": None}, "service.toml")
    return write(folder, move | {"follows": "service.toml", "slot": SLOT | move["slot"]}, "move.toml")


def test_phases_fly_as_a_chain_of_files_does_and_both_are_reached_by_name_or_number(tmp_path):
    changes = {
        "phase.service.duration": "20 d",
        "phase.2.relocation.drift_rate": "0.5 deg/d",
        "propellant": "30 kg",
    }
    one, many = run(tmp_path, on_station(), changes), sims.run(chain(tmp_path), changes)
    assert np.array_equal(*(flight_of(each).end_state()["position"] for each in (one, many)))
    for summary in (one.summary, many.summary):
        assert summary["budget"][0]["stop_utc"].startswith("2021-01-21")
        assert summary["budget"][1]["delta_v_m_s"] == pytest.approx(2 * 0.5 * 2.84, rel=0.25)
        assert summary["propellant_left_kg"] == pytest.approx(30 - summary["propellant_kg"])
        assert not summary["warnings"]


def test_a_phase_takes_what_it_leaves_out_from_the_one_before(tmp_path):
    mission = on_station()
    mission["phase"] += [{"kind": "stationkeeping", "duration": "3 d"}]
    last = run(tmp_path, mission, {"phase.1.duration": "3 d", "phase.1.strategy.name": "deadband"}).summary
    assert last["phases"][2]["strategy"] == "deadband"
    assert list(last["phases"][2]["slot"].values())[:3] == pytest.approx([25, 0.1, 0.1])


def test_a_mission_can_follow_and_be_followed(tmp_path):
    write(tmp_path, COAST | {"orbit": GTO}, "first.toml")
    write(tmp_path, {"kind": "mission", "follows": "first.toml", "phase": [COAST, COAST]}, "middle.toml")
    summary = run(tmp_path, COAST | {"follows": "middle.toml"}, {"phase.3.duration": "2 h"}).summary
    assert [row["stop_utc"][11:16] for row in summary["budget"]] == ["23:15", "00:15", "02:15", "03:15"]


@pytest.mark.filterwarnings("ignore:the scenario's mass")
def test_refuelling_in_mid_life_is_pointed_out(tmp_path):
    with pytest.warns(DeadbandWarning, match="replaces what the earlier phases left"):
        run(tmp_path, on_station(), {"phase.1.duration": "2 d", "phase.relocation.propellant": "20 kg"})


def test_a_scatter_of_the_injection_orbit_reaches_the_first_file(tmp_path, monkeypatch):
    fly_here(monkeypatch, tmp_path / "worker")
    write(tmp_path, COAST | {"orbit": GTO}, "first.toml")
    study = {"runs": 3, "scatter": {"orbit": {"apogee_height": "400 km"}, "phase.first.duration": "1 s"}}
    result = run(tmp_path, COAST | {"follows": "first.toml", "study": study})
    assert result.summary["done_count"] == 3
    assert not [said for said in result.summary["warnings"] if "same figures" in said]


def test_each_phase_draws_errors_of_its_own(tmp_path):
    from deadband.formats.base.document import Document
    from deadband.formats.loading import Loader
    from deadband.sims.mission.stages import mission_stages
    from deadband.sims.scenario.context import Context

    loader, path = Loader(), write(tmp_path, on_station(errors={"burn_size": "1 %", "seed": 4}))
    first, second = mission_stages(Context(Document.read(loader.source(path)), loader))
    assert first.scenario.errors.seed == 4 != second.scenario.errors.seed
    assert second.scenario.errors.burn_size == 0.01


def test_errors_of_orbit_knowledge_pass_a_coast_by_unless_there_are_only_coasts(tmp_path):
    mission = on_station(errors={"position": "50 m"})
    mission["phase"].insert(1, COAST)
    assert not run(tmp_path, mission, {"phase.1.duration": "8 d"}).failed
    with pytest.raises(InputError, match="nothing is planned here"):
        run(
            tmp_path,
            mission | {"orbit": GTO, "start": None, "slot": None, "strategy": None, "phase": [COAST]},
        )


def test_check_tells_the_faults_of_every_phase_by_their_own_lines(tmp_path):
    text = (INPUTS / "budget.toml").read_text().replace('kernels = ["comsats.toml"]', "")
    for old, new in [("burns = 4", 'engine = "LAE"'), ("drift_rate", "drift"), ('"0.05 deg"', '"0.05"')]:
        text = text.replace(old, new, 1)
    (tmp_path / "bad.toml").write_text(text)
    lines = text.splitlines()
    faults = deadband("check", tmp_path / "bad.toml").err.splitlines()
    places = {
        "slot.longitude_tolerance": '"0.05"',
        "phase[1].transfer.engine": "LAE",
        "phase[3].relocation.drift": "drift =",
    }
    assert len(faults) == 3
    for fault, (key, word) in zip(faults, places.items(), strict=True):
        assert f"line {next(n for n, line in enumerate(lines, 1) if word in line)}: {key}: " in fault


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"phase.2.kind": "beacon"}, "cannot be a beacon"),
        ({"phase.2.name": "Service"}, "two phases are called"),
        ({"phase.2.orbit": GTO}, "belongs at the top"),
        ({"phase.3.duration": "1 d"}, "there is no entry '3'"),
        ({"transfer.burns": 2}, "no phase of this mission takes"),
        ({"injection_errors.inclination": "1 deg"}, "beside the .orbit."),
        ({"phase.2.budget.solve_for": "life"}, "unknown key"),
        ({"budget.residuals": {"XENON": "1 %"}}, "no such feed"),
        ({"budget.delta_v_margin": 5}, 'expected "5 %" or "20 m/s"'),
        ({"budget.attitude_control": "-1 kg"}, "negative"),
        ({"budget.launch_mass": "1 t"}, "go together"),
        ({"budget.solve_for": "propellant", "propellant": "9 kg"}, "solve_for finds the load"),
        ({"budget.residuals": "1 %", "phase.2.propellant": "9 kg"}, "counts from launch"),
        ({"budget.residuals": "1 %", "phase.1.fleet": [{"name": "SAT"}]}, "that of one satellite"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*replaces what")
def test_a_muddled_mission_is_refused(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        run(tmp_path, on_station(spacecraft=[spacecraft(propellant="40 kg")]), changes)


def test_every_key_at_the_top_of_a_mission_has_a_taker():
    from deadband.sims.kinds.mission import Scenario
    from deadband.sims.mission import phase_documents as rules

    of_the_whole = {"kind", "phase", "budget", "events", "screen"}
    taken = {*rules._OF_THE_START, *rules._CARRIED, *rules._SHARED, *rules._OF_THE_FILE, *of_the_whole}
    assert not Scenario.model_fields.keys() - taken


def test_scale_factors_at_the_top_hold_in_every_phase(tmp_path):
    mission = on_station() | {"scale_factors": {"EAST": 0.8, "WEST": 0.8}}
    weak, usual = (run(tmp_path, each, {"phase.1.duration": "2 d"}) for each in (mission, on_station()))
    moves = [each.burns.query("purpose == 'relocation'").duration_s.sum() for each in (weak, usual)]
    assert moves[0] / moves[1] == pytest.approx(1 / 0.8, rel=0.01)


def test_a_change_at_the_top_that_every_phase_overrides_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"changes nothing; set phase\.relocation\.relocation\.drift_rate"):
        run(tmp_path, on_station(), {"relocation.drift_rate": "2 deg/d"})


def test_events_of_a_mission_that_is_followed_are_not_dropped_in_silence(tmp_path):
    first = {"kind": "mission", "orbit": GTO, "phase": [COAST], "events": {"find": ["apsides"]}}
    write(tmp_path, first, "first.toml")
    with pytest.warns(DeadbandWarning, match="to cover the whole chain"):
        run(tmp_path, COAST | {"follows": "first.toml"})


def test_a_phase_takes_back_the_latitude_box_and_a_later_one_may_restore_it(tmp_path):
    keep = {"kind": "stationkeeping", "duration": "8 d"}
    boxes = [{"latitude_tolerance": each} for each in ("none", "none", "0.5 deg")]
    phases = [keep, keep | {"slot": boxes[0]}, keep, keep | {"slot": boxes[1]}, keep | {"slot": boxes[2]}]
    flown = run(tmp_path, on_station() | {"phase": phases}).summary["phases"]
    assert [each["slot"]["latitude_tolerance_deg"] for each in flown] == pytest.approx(
        [0.1, None, None, None, 0.5]
    )
    assert [each["delta_v_m_s"]["north_south"] for each in flown[1:4]] == [0, 0, 0]


def test_the_load_of_a_fitted_satellite_is_not_solved_for(tmp_path):
    simulation = {"stations": ["DAEJEON"], "link": "two-way", "noise": {"range": "5 m"}}
    fit = {"kind": "orbit-fit", "duration": "1 d", "simulation": simulation}
    with pytest.raises(InputError, match="has its load already"):
        run(
            tmp_path,
            on_station() | {"phase": [fit], "slot": None, "strategy": None},
            {"budget.solve_for": "propellant"},
        )


def test_a_bias_by_thruster_says_that_it_misses_an_impulse(tmp_path):
    coast = COAST | {"burn": [{"at": GTO["epoch"], "delta_v": [0, 0.1, 0, "m/s"]}]}
    keys = {
        "kind": "mission",
        "satellite": "SAT",
        "spacecraft": [spacecraft()],
        "orbit": GTO,
        "phase": [coast],
    }
    with pytest.warns(DeadbandWarning, match="without the burn_bias"):
        run(tmp_path, keys | {"propellant": "20 kg", "errors": {"burn_bias": {"EAST": "5 %"}}})
