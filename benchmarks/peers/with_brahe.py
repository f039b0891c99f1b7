"""brahe, with its low-precision Sun and Moon, since it would download the others."""

from pathlib import Path

import astropy_iers_data
import brahe

from benchmarks.peers.cases import Case, Flight, Setting, tolerances
from deadband.kernel.arrays import Array


class Tool:
    def __init__(self, folder: Path) -> None:
        self.version = brahe.__version__
        orientation = brahe.FileEOPProvider.from_standard_file(astropy_iers_data.IERS_A_FILE, True, "Hold")
        brahe.set_global_eop_provider_from_file_provider(orientation)

    def ladders(self, case: Case) -> list[list[Setting]]:
        return [tolerances("RKN1210", 9, 14)[::2], tolerances("RKF78", 11, 14)[::2]]

    def tightest(self, case: Case) -> Setting:
        return Setting("RKN1210", 1e-15)

    def prepare(self, case: Case, setting: Setting) -> Flight:
        fixed = brahe.ParameterSource.value
        radiation = brahe.SolarRadiationPressureConfiguration(
            fixed(case.radiation_m2_kg), fixed(1.0), brahe.EclipseModel.CONICAL
        )
        forces = brahe.ForceModelConfig(
            gravity=brahe.GravityConfiguration(degree=case.degree, order=case.degree),
            third_body=[
                brahe.ThirdBodyConfiguration(body, brahe.EphemerisSource.LowPrecision)
                for body in (brahe.ThirdBody.SUN, brahe.ThirdBody.MOON)
            ],
            srp=radiation if case.radiation_m2_kg else None,
            mass=fixed(1.0),
        )
        control = brahe.NumericalPropagationConfig.with_method(
            getattr(brahe.IntegrationMethod, setting.method)
        )
        control = control.with_abs_tol(setting.value).with_rel_tol(setting.value).with_max_step(1e5)
        start = brahe.Epoch.from_datetime(*case.epoch_utc.timetuple()[:5], 0.0, 0.0, brahe.TimeSystem.UTC)
        propagator = brahe.NumericalOrbitPropagator(start, case.initial_m, control, forces)
        propagator.set_trajectory_mode(brahe.TrajectoryMode.DISABLED)

        def fly() -> Array:
            propagator.propagate_to(start + case.duration_s)
            return propagator.current_state()[:3]

        return fly
