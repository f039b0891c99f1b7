"""One run of a scenario, with those that it follows."""

from typing import Any

from deadband.sims.mission.phase import execute_alone, prepare, seeded, with_events
from deadband.sims.products.result import Result
from deadband.sims.scenario.context import Context


def run_once(context: Context, overrides: dict[str, Any]) -> Result:
    scenario = seeded(prepare(context), context.seed)
    if getattr(scenario, "follows", None):
        from deadband.sims.mission.chain import run_mission

        return Result(
            scenario, context, with_events(run_mission(scenario, context), scenario, context), overrides
        )
    return Result(scenario, context, execute_alone(scenario, context), overrides)
