"""heyoka's Earth-orbit model, in compact mode, with its built-in Earth orientation, Sun and Moon."""

import functools
from pathlib import Path
from typing import Any

import heyoka

from benchmarks.peers.cases import Case, Flight, Setting
from deadband.kernel.arrays import Array
from deadband.kernel.time import parse_time

# Where its series for the pole, Moon and Sun are cut.
_THRESHOLDS = {"iau2006_thresh": 1e-2, "elp2000_thresh": 1e-5, "vsop2013_thresh": 1e-5}


class Tool:
    def __init__(self, folder: Path) -> None:
        self.version = heyoka.__version__

    def ladders(self, case: Case) -> list[list[Setting]]:
        return [] if case.radiation_m2_kg else [[Setting("Taylor", 10.0**-power) for power in range(10, 16)]]

    def tightest(self, case: Case) -> Setting:
        return Setting("Taylor", 1e-17)

    def prepare(self, case: Case, setting: Setting) -> Flight:
        integrator, start = _compiled(case.degree, setting.value), parse_time(case.epoch_utc)

        def fly() -> Array:
            integrator.time, integrator.state[:] = start, case.initial_m / 1000
            integrator.propagate_for(case.duration_s)
            return 1000 * integrator.state[:3]

        return fly


@functools.cache
def _compiled(degree: int, tolerance: float) -> Any:
    dynamics = heyoka.model.eo_dynamics(max_geo_degree=degree, max_geo_order=degree, **_THRESHOLDS)
    return heyoka.taylor_adaptive(dynamics, [1.0] * 6, tol=tolerance, compact_mode=True)
