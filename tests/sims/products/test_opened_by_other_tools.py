"""CSPICE, the oem package, xarray and the CCSDS schemas use what a run writes. tests/with_java has Orekit."""

import numpy as np
import pytest

from deadband.kernel.earth.frames import from_gcrf
from deadband.kernel.time import format_times, seconds_behind_tt, to_datetime64
from support import deadband
from support.ephemerides import OEM, heard, metres, saved
from support.written_files import CASES, write_everything

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module", params=["low", "given step"])
def products(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    path, tt = write_everything(folder, request.param)
    return folder / "out", tt, path.states(tt), CASES[request.param][2].get("frame", "GCRF")


def test_cspice(products):
    import spiceypy as spice

    folder, tt, truth, _ = products
    spice.furnsh(name := str(folder / "PROBE.bsp"))
    try:
        found = [
            spice.spkgeo(spice.spkobj(name)[0], et, "J2000", 399)[0]
            for et in tt - seconds_behind_tt(tt, "TDB")
        ]
    finally:
        spice.unload(name)
    assert metres(found, truth) < 1


def test_the_oem_package(products):
    from astropy.time import Time
    from oem import OrbitEphemerisMessage

    folder, tt, truth, frame = products
    for name, axes in (("PROBE.oem", frame), ("PROBE.oem.xml", "GCRF")):
        message = OrbitEphemerisMessage.open(folder / name)
        assert all(len(list(each.states)) > int(each.metadata["INTERPOLATION_DEGREE"]) for each in message)
        assert (
            metres([message(each).position for each in Time(format_times(tt))], from_gcrf(tt, truth, axes))
            < 1
        )


def test_the_oem_package_opens_segments_that_overlapped(tmp_path):
    from oem import OrbitEphemerisMessage

    later = OEM[OEM.index("META_START") :].replace(
        "START_TIME = 2021-032T00:01", "START_TIME = 2021-032T00:02"
    )
    assert deadband("convert", saved(tmp_path, "in", OEM + later), tmp_path / "a.oem").status == 0
    assert len(list(OrbitEphemerisMessage.open(tmp_path / "a.oem"))) == 2


def test_xarray_selects_and_interpolates_by_time(products):
    import xarray

    folder, tt, _, frame = products
    with xarray.open_dataset(folder / "PROBE.nc") as data:
        at_impulse = data.sel(time=np.datetime64("2021-02-01T03:00"), method="nearest")
        assert data.indexes["time"].is_unique and np.isfinite(data.mass.interp(time=to_datetime64(tt))).all()
        orbit, said = heard(folder / "PROBE.nc")
        after = orbit.states(float(at_impulse.tai) + 32.184, frame)
        assert np.allclose(at_impulse.velocity, after[3:], rtol=0, atol=1e-9) and not said


@pytest.mark.parametrize("name", ["PROBE.oem.xml", "PROBE.opm.xml", "fit.omm.xml"])
def test_the_classes_that_ccsds_ndm_generates_from_the_schemas(products, name):
    """They refuse an unknown element, a missing one and a value of the wrong type."""
    from ccsds_ndm.models import ndmxml2
    from xsdata.formats.dataclass.parsers import XmlParser
    from xsdata.formats.dataclass.parsers.config import ParserConfig

    parser = XmlParser(config=ParserConfig(fail_on_unknown_properties=True, fail_on_converter_warnings=True))
    message = parser.from_path(products[0] / name, getattr(ndmxml2, name.split(".")[1].title()))
    assert message.header.originator == "deadband"
