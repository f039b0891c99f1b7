"""One run of a scenario, with its phases and those that it follows."""

from typing import Any

from deadband.sims.mission.basis import Basis
from deadband.sims.mission.phase import execute_alone, with_events
from deadband.sims.mission.stages import has_budget, mission_stages
from deadband.sims.products.result import Result
from deadband.sims.scenario.context import Context


def run_once(context: Context, overrides: dict[str, Any], basis: Basis | None = None) -> Result:
    stages = mission_stages(context)
    last = stages[-1]
    is_alone = len(stages) == 1 and last.context.document is last.file
    if has_budget(stages):
        from deadband.sims.mission.budgeting.outcome import run_budget

        outcome = run_budget(stages, basis or Basis(), is_alone)
    elif is_alone:
        outcome = execute_alone(last.scenario, last.context)
    else:
        from deadband.sims.mission.chain import combined, fly_stages

        outcome = combined(fly_stages(stages), len(stages))
    outcome = outcome if is_alone else with_events(outcome, last.whole, context)
    return Result(last.scenario if is_alone else last.whole, context, outcome, overrides)
