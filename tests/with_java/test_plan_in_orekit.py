"""Orekit reads a plan's OPM, and flies its manoeuvres with its own forces."""

import jpype
import numpy as np
import pytest

from deadband import formats
from support.operations import FIRST, step


def flown_m(orekit, path, seconds):
    """Takes nothing but the file. The exhaust velocity comes from the delta-v and the mass spent."""
    java = jpype.JPackage("org")
    lib, hipparchus = java.orekit, java.hipparchus
    context = lib.data.DataContext.getDefault()
    opm = lib.files.ccsds.ndm.ParserBuilder().buildOpmParser().parseMessage(lib.data.DataSource(str(path)))
    field, bodies = context.getGravityFields().getNormalizedProvider(8, 8), context.getCelestialBodies()
    frames, craft = context.getFrames(), opm.getData().getSpacecraftParametersBlock()
    itrf, mass = frames.getITRF(lib.utils.IERSConventions.IERS_2010, True), craft.getMass()
    orbit = lib.orbits.EquinoctialOrbit(opm.getPVCoordinates(), opm.getMetadata().getFrame(), field.getMu())
    tolerances = lib.propagation.ToleranceProvider.getDefaultToleranceProvider(1e-4).getTolerances(
        orbit, orbit.getType()
    )
    propagator = lib.propagation.numerical.NumericalPropagator(
        hipparchus.ode.nonstiff.DormandPrince853Integrator(1e-6, 900.0, *tolerances)
    )
    propagator.setInitialState(lib.propagation.SpacecraftState(orbit).withMass(mass))
    propagator.addForceModel(lib.forces.gravity.HolmesFeatherstoneAttractionModel(itrf, field))
    for body in (bodies.getSun(), bodies.getMoon()):
        propagator.addForceModel(lib.forces.gravity.ThirdBodyAttraction(body))
    sphere = lib.forces.radiation.IsotropicRadiationSingleCoefficient(
        craft.getSolarRadArea(), craft.getSolarRadCoeff()
    )
    earth = lib.bodies.OneAxisEllipsoid(6378137.0, 0.0, itrf)
    propagator.addForceModel(lib.forces.radiation.SolarRadiationPressure(bodies.getSun(), earth, sphere))
    assert opm.getNbManeuvers() >= 2
    for burn in opm.getManeuvers():
        axes = burn.getReferenceFrame().asOrbitRelativeFrame().getLofType()
        exhaust = burn.getDV().getNorm() / np.log(mass / (mass + burn.getDeltaMass()))
        thrust, mass = -exhaust * burn.getDeltaMass() / burn.getDuration(), mass + burn.getDeltaMass()
        propagator.addForceModel(
            lib.forces.maneuvers.ConstantThrustManeuver(
                burn.getEpochIgnition(),
                burn.getDuration(),
                float(thrust),
                float(exhaust / 9.80665),
                lib.attitudes.LofOffset(frames.getGCRF(), axes),
                burn.getDV().normalize(),
            )
        )
    last = propagator.propagate(orbit.getDate().shiftedBy(seconds))
    return np.array(last.getPosition(frames.getGCRF()).toArray())


ELECTRIC = [
    {"name": name, "thrust": "0.08 N", "isp": "1600 s", "direction": direction}
    for name, direction in (
        ("NE", [-0.5, 0.3, 0.8]),
        ("NW", [-0.5, -0.3, 0.8]),
        ("SE", [-0.5, 0.3, -0.8]),
        ("SW", [-0.5, -0.3, -0.8]),
    )
]
CRAFT = {
    "name": "GEO-2",
    "dry_mass": "1500 kg",
    "propellant": "400 kg",
    "area": "45 m2",
    "thruster": ELECTRIC,
}


@pytest.mark.parametrize("keys", [{}, {"spacecraft": [CRAFT], "kernels": []}], ids=["chemical", "electric"])
def test_orekit_ends_the_week_within_a_metre(orekit, tmp_path, keys):
    step(tmp_path, "plan", {**FIRST, **keys})
    ours = formats.load(tmp_path / "plan/GEO-2.oem").state("GEO-2", "2026-03-03").position_km
    apart_m = np.linalg.norm(flown_m(orekit, tmp_path / "plan/GEO-2-plan.opm", 7 * 86400.0) - 1000 * ours)
    assert apart_m < 1
