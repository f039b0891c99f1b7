"""The `beacon` scenario: where a transmitter on the ground is, from its Doppler shift at a satellite.

Passes are 20 minutes apart or more, and a single state is flown to its pass by 60 days at most. Outliers are
sought in passes of eight points or more, and a denser pass is averaged into 24 normal points. A frequency is
counted for 2 s at most. One satellite's orbit errors in different passes are taken as 50% correlated. Nearly
under the track the two places merge, and a mirror place that cannot see every pass is not listed.
"""

from deadband.kernel.beacon.locate import locate
from deadband.sims.kinds.beacon.error_study import error_study
from deadband.sims.kinds.beacon.outcome import fix_outcome
from deadband.sims.kinds.beacon.passes import read_passes
from deadband.sims.kinds.beacon.schema import Scenario
from deadband.sims.scenario.context import Context
from deadband.sims.scenario.outcome import Outcome

__all__ = ["Scenario", "run"]


def run(scenario: Scenario, context: Context) -> Outcome:
    if scenario.simulation:
        return error_study(scenario, scenario.simulation, context)
    passes = read_passes(scenario, context)
    with context.blame("tracking"):
        fix = locate(passes, scenario.height, scenario.fits_drift)
    return fix_outcome(fix, passes, scenario)
