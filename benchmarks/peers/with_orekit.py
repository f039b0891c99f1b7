"""Orekit through orekit-jpype, in equinoctial elements, with a data folder made from installed packages."""

import importlib.metadata
import itertools
from pathlib import Path
from typing import Any

import astropy_iers_data
import erfa
import jpype
import numpy as np
import orekit_jpype

from benchmarks.peers.cases import Case, Flight, Setting, reference_cases
from benchmarks.peers.with_satkit import DATA
from deadband import formats
from deadband.kernel.arrays import Array

_MEANING = "position tolerance in m"
_MONTHS = {1: "JAN", 7: "JUL"}


class Orekit:
    """Starts Java, so a process can have only one."""

    def __init__(self, folder: Path) -> None:
        self.version = importlib.metadata.version("orekit-jpype")
        _write_data(folder)
        orekit_jpype.initVM()
        self._org = jpype.JPackage("org")
        self._context = self._org.orekit.data.DataContext.getDefault()
        crawler = self._org.orekit.data.DirectoryCrawler(jpype.JClass("java.io.File")(str(folder)))
        self._context.getDataProvidersManager().addProvider(crawler)

    def gravity_field(self, case: Case) -> Any:
        return self._context.getGravityFields().getNormalizedProvider(case.degree, case.degree)

    def fly(self, field: Any, case: Case, tolerance_m: float, longest_step_s: float = 1e5) -> Array:
        """The last state in GCRF, in m and m/s."""
        orekit, hipparchus, context = self._org.orekit, self._org.hipparchus, self._context
        frames, bodies = context.getFrames(), context.getCelestialBodies()
        itrf = frames.getITRF(orekit.utils.IERSConventions.IERS_2010, True)
        start = self._date(case.epoch_utc.isoformat())
        orbit = orekit.orbits.EquinoctialOrbit(
            self._coordinates(case.initial_m), frames.getGCRF(), start, field.getMu()
        )
        elements = orekit.orbits.OrbitType.EQUINOCTIAL
        provider = orekit.propagation.ToleranceProvider.getDefaultToleranceProvider(tolerance_m)
        integrator = hipparchus.ode.nonstiff.DormandPrince853Integrator(
            1e-6, longest_step_s, *provider.getTolerances(orbit, elements)
        )
        propagator = orekit.propagation.numerical.NumericalPropagator(integrator)
        propagator.setOrbitType(elements)
        propagator.setInitialState(orekit.propagation.SpacecraftState(orbit).withMass(1.0))
        propagator.addForceModel(orekit.forces.gravity.HolmesFeatherstoneAttractionModel(itrf, field))
        for body in (bodies.getSun(), bodies.getMoon()):
            propagator.addForceModel(orekit.forces.gravity.ThirdBodyAttraction(body))
        if case.radiation_m2_kg:
            radiation, earth = orekit.forces.radiation, orekit.bodies.OneAxisEllipsoid(6378137.0, 0.0, itrf)
            sphere = radiation.IsotropicRadiationSingleCoefficient(case.radiation_m2_kg, 1.0)
            pressure = radiation.SolarRadiationPressure(bodies.getSun(), earth, sphere)
            if case.extra_force == "moon_shadow":
                pressure.addOccultingBody(bodies.getMoon(), orekit.utils.Constants.MOON_EQUATORIAL_RADIUS)
            propagator.addForceModel(pressure)
        if case.extra_force == "relativity":
            propagator.addForceModel(orekit.forces.gravity.Relativity(field.getMu()))
        if case.extra_force == "solid_tides":
            propagator.addForceModel(self._solid_tides(field, itrf))
        try:
            return _state(propagator.propagate(start.shiftedBy(case.duration_s)).getPVCoordinates())
        except orekit.errors.OrekitIllegalArgumentException:  # a loose step threw it out of orbit
            return np.full(6, np.inf)

    def in_frame(self, epoch_utc: str, gcrf_m: Array, name: str) -> Array:
        frames, conventions = self._context.getFrames(), self._org.orekit.utils.IERSConventions.IERS_2010
        frame = {
            "GCRF": frames.getGCRF,
            "EME2000": frames.getEME2000,
            "MOD": lambda: frames.getMOD(conventions),
            "TOD": lambda: frames.getTOD(conventions, True),
            "TEME": frames.getTEME,
            "ITRF": lambda: frames.getITRF(conventions, True),
        }[name]()
        transform = frames.getGCRF().getTransformTo(frame, self._date(epoch_utc))
        return _state(transform.transformPVCoordinates(self._coordinates(gcrf_m)))

    def _solid_tides(self, field: Any, itrf: Any) -> Any:
        """Without the pole tide, and sampled as Orekit does by default."""
        tides, conventions = (
            self._org.orekit.forces.gravity.SolidTides,
            self._org.orekit.utils.IERSConventions.IERS_2010,
        )
        earth = itrf, field.getAe(), field.getMu(), field.getTideSystem()
        ut1, bodies = (
            self._context.getTimeScales().getUT1(conventions, True),
            self._context.getCelestialBodies(),
        )
        sampling = tides.DEFAULT_STEP, tides.DEFAULT_POINTS
        return tides(*earth, False, *sampling, conventions, ut1, bodies.getSun(), bodies.getMoon())

    def _date(self, utc: str) -> Any:
        return self._org.orekit.time.AbsoluteDate(utc, self._context.getTimeScales().getUTC())

    def _coordinates(self, state_m: Array) -> Any:
        vector = self._org.hipparchus.geometry.euclidean.threed.Vector3D
        return self._org.orekit.utils.PVCoordinates(vector(*state_m[:3]), vector(*state_m[3:]))


class Tool(Orekit):
    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        self._sampled: set[object] = set()
        # Java compiles what it has run often.
        for case in reference_cases().values():
            flight = self.prepare(case.for_warming(), Setting("DOP853", 1e-5, _MEANING))
            for _ in range(3):
                flight()

    def ladders(self, case: Case) -> list[list[Setting]]:
        return [[Setting("DOP853", 10 ** (-half / 2), _MEANING) for half in range(4, 14)]]

    def tightest(self, case: Case) -> Setting:
        return Setting("DOP853", 1e-7, _MEANING)

    def prepare(self, case: Case, setting: Setting) -> Flight:
        # Its frames spend seconds on a year's nutation samples and then keep them. They are left out of its time.
        field = self.gravity_field(case)
        if (span := (case.epoch_utc, case.duration_s)) not in self._sampled:
            self._sampled.add(span)
            self.fly(field, case._replace(radiation_m2_kg=0.0), 1e-3)
        return lambda: self.fly(field, case, setting.value)[:3]


def _state(coordinates: Any) -> Array:
    return np.array([*coordinates.getPosition().toArray(), *coordinates.getVelocity().toArray()])


def _write_data(folder: Path) -> None:
    (folder / "finals2000A.all").symlink_to(astropy_iers_data.IERS_A_FILE)
    (folder / "lnxp1550p2650.440").symlink_to(DATA / "linux_p1550p2650.440")
    leaps = [
        f" {year} {_MONTHS[month]}  1 =JD {sum(erfa.cal2jd(year, month, 1)):.1f}  TAI-UTC= {seconds:11.7f} S"
        " + (MJD - 41317.) X 0.0      S\n"
        for year, month, seconds in erfa.leap_seconds.get().tolist()
        if year >= 1972
    ]
    (folder / "tai-utc.dat").write_text("".join(leaps))
    field = formats.load().gravity_fields["EGM2008"]
    head = [
        "product_type gravity_field",
        f"earth_gravity_constant {field.gm_km3_s2 * 1e9:.10e}",
        f"radius {field.radius_km * 1e3:.10e}",
        f"max_degree {field.max_degree}",
        "errors no",
        "norm fully_normalized",
        "tide_system tide_free",
        "end_of_head",
    ]
    terms = (
        f"gfc {n} {m} {field.cosine[n, m]:.15e} {field.sine[n, m]:.15e}"
        for n, m in zip(*np.tril_indices(field.max_degree + 1), strict=True)
    )
    (folder / "egm2008.gfc").write_text("\n".join(itertools.chain(head, terms)) + "\n")
