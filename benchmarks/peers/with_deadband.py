"""deadband's own propagator."""

import importlib.metadata
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from benchmarks.peers.cases import Case, Flight, Setting, tolerances
from deadband import formats
from deadband.kernel.dynamics.forces import Forces
from deadband.kernel.dynamics.propagator import final_state
from deadband.kernel.earth.bodies import AlmanacBodies
from deadband.kernel.time import parse_time


class Tool:
    def __init__(self, folder: Path | None = None, kernels: Sequence[str] = ()) -> None:
        self.version = importlib.metadata.version("deadband")
        pool = formats.load(*kernels)
        self._forces = Forces(gravity=pool.gravity_fields["EGM2008"], bodies=pool.bodies)

    def ladders(self, case: Case) -> list[list[Setting]]:
        return [tolerances("DOP853", 7, 13)]

    def tightest(self, case: Case) -> Setting:
        return Setting("DOP853", 1e-14)

    def prepare(self, case: Case, setting: Setting) -> Flight:
        forces = replace(self._forces, degree=case.degree, radiation_area_m2=case.radiation_m2_kg)
        if isinstance(forces.bodies, AlmanacBodies):
            # Tables are kept with the Sun and Moon that they came from, so a new pair has none.
            forces = replace(forces, bodies=AlmanacBodies())
        start = parse_time(case.epoch_utc)
        state, stop = case.initial_m / 1000, start + case.duration_s
        return lambda: 1000 * final_state(forces, start, state, stop, tolerance=setting.value)[:3]
