"""Orekit opens and uses what runs with burns write."""

import jpype
import numpy as np
import pytest

from deadband.kernel.time import format_time
from support import deadband
from support.ephemerides import metres, orbit_in, saved
from support.written_files import CASES, write_everything

GM = 3.986004415e14


@pytest.fixture(scope="module")
def classes(orekit):
    return jpype.JPackage("org").orekit


@pytest.fixture(scope="module", params=CASES)
def products(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    return folder / "out", *write_everything(folder, request.param)


def propagator_of(classes, path):
    source, frames = classes.data.DataSource(str(path)), classes.frames.FramesFactory
    if path.suffix == ".e":
        stk, known = classes.files.stk, jpype.JClass("java.util.HashMap")()
        known.put(stk.STKEphemerisFile.STKCoordinateSystem.ICRF, frames.getGCRF())
        known.put(stk.STKEphemerisFile.STKCoordinateSystem.J2000, frames.getEME2000())
        file = stk.STKEphemerisFileParser("x", GM, classes.time.TimeScalesFactory.getUTC(), known).parse(
            source
        )
    else:
        file = classes.files.ccsds.ndm.ParserBuilder().withMu(GM).buildOemParser().parseMessage(source)
    return next(iter(file.getSatellites().values())).getPropagator()


def positions_km(classes, provider, tt):
    utc, gcrf = classes.time.TimeScalesFactory.getUTC(), classes.frames.FramesFactory.getGCRF()
    dates = [classes.time.AbsoluteDate(format_time(each, digits=6), utc) for each in tt]
    return np.array([provider.getPVCoordinates(each, gcrf).getPosition().toArray() for each in dates]) / 1000


@pytest.mark.parametrize("name", ["PROBE.oem", "PROBE.oem.xml", "PROBE.e"])
def test_it_propagates_an_ephemeris_in_every_segment(classes, products, name):
    folder, path, tt = products
    # For an OEM's degree 7, Orekit fits eight states with their velocities, and so strays more near a segment's ends.
    limit_m = 1 if name.endswith(".e") else 3
    assert metres(positions_km(classes, propagator_of(classes, folder / name), tt), path.states(tt)) < limit_m


@pytest.mark.parametrize("name", ["PROBE.opm", "PROBE.opm.xml"])
def test_it_takes_the_state_of_an_opm(classes, products, name):
    folder, path, _ = products
    parser = classes.files.ccsds.ndm.ParserBuilder().withMu(GM).buildOpmParser()
    orbit = parser.parseMessage(classes.data.DataSource(str(folder / name))).generateCartesianOrbit()
    assert metres(positions_km(classes, orbit, [path.stop]), path.states(path.stop)) < 0.01


@pytest.mark.parametrize("name", ["fit.omm", "fit.omm.xml"])
def test_it_propagates_an_omm_as_we_do(classes, products, name):
    ours = orbit_in(path := products[0] / name)
    parser = classes.files.ccsds.ndm.ParserBuilder().withMu(GM).buildOmmParser()
    tle = parser.parseMessage(classes.data.DataSource(str(path))).generateTLE()
    theirs = classes.propagation.analytical.tle.TLEPropagator.selectExtrapolator(tle)
    assert metres(positions_km(classes, theirs, [ours.epoch + 600]), ours.states(ours.epoch + 600)) < 20


def test_it_propagates_the_headline_example(classes, tmp_path):
    products = ("--set", 'products.add=["stk"]', "--set", 'products.drop=["plots", "report", "tle"]')
    assert deadband("run", "korsat", "--out", tmp_path, *products).status == 0
    ours = orbit_in(tmp_path / "KORSAT.nc")
    tt = np.round([np.mean(each.span) for each in ours.segments], 3)
    for name in ("KORSAT.oem", "KORSAT.e"):
        assert metres(positions_km(classes, propagator_of(classes, tmp_path / name), tt), ours.states(tt)) < 1


def test_it_reads_our_attitude_and_tracking_messages(classes, tmp_path):
    builder, source = classes.files.ccsds.ndm.ParserBuilder(), classes.data.DataSource
    assert deadband("run", "goes5-burn", "--out", tmp_path / "out").status == 0
    (aem,) = (tmp_path / "out").glob("*.aem")
    assert builder.buildAemParser().parseMessage(source(str(aem))).getSegments()[0].getAngularCoordinates()
    table = saved(tmp_path, "a.csv", "time_utc,station,range_km\n2024-03-01T00:00,HILL,37000.5\n")
    for name in ("a.tdm", "a.xml"):
        assert deadband("convert", table, tmp_path / name).status == 0
        (segment,) = builder.buildTdmParser().parseMessage(source(str(tmp_path / name))).getSegments()
        assert [each.getMeasurement() for each in segment.getData().getObservations()] == [37000500.0]
