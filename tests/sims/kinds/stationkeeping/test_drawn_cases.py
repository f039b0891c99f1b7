"""One drawn case of each family, and proof that the judge can fail one. `benchmarks/drawn.py` flies hundreds."""

import pytest

from support.drawn import FAMILIES, drawn
from support.flight_judge import judged


@pytest.mark.parametrize("seed", range(len(FAMILIES)), ids=FAMILIES)
def test_a_drawn_case_holds_its_box_and_its_rules(seed):
    judgement = judged(drawn(seed))
    assert not judgement.faults, judgement


@pytest.mark.slow
@pytest.mark.parametrize("seed", [92, 117], ids=["hybrid-fleet", "four-ion-thrusters-with-errors"])
def test_a_cycle_wastes_nothing_on_what_its_canted_thrusters_push_aside(seed):
    judgement = judged(drawn(seed))
    assert not judgement.faults and judgement.cost_ratio < 1


def test_a_case_that_cannot_be_flown_ends_in_a_true_verdict():
    case = drawn(0)
    (craft,) = case.scenario["spacecraft"]
    craft["thruster"] = [each for each in craft["thruster"] if each["name"] in ("EAST", "WEST")]
    case.scenario.pop("failure", None)
    judgement = judged(case)
    assert "no working thruster that pushes north or south" in judgement.verdict
    assert judgement.faults and judgement.is_true
