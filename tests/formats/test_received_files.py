"""Files as other tools and agencies wrote them: each loads, or is refused for a true reason."""

import numpy as np
import pytest

from deadband import formats
from deadband.kernel import InputError
from deadband.kernel.errors import recorded_warnings
from support import PUBLIC_DATA, needs_public_data
from support.ephemerides import metres, quietly, read

pytestmark = needs_public_data
RECEIVED = PUBLIC_DATA / "received"
REFUSED = {
    "ephReport.txt": "without headings",
    "OPMExample6.txt": "GMST",
    "OPMExamplePartialManeuver.txt": "MAN_DURATION",
    "example-c-1.sp3": "two epochs in a row",
    "example-d-3.sp3": "two epochs in a row",
    "issue1014-days-increment.sp3": "2022-01-00",
    "issue895-hours-increment.sp3": "times must rise",
    "vallado_09998.e": "times must rise",
    "05312021_optimal_trajectory_J2.e": "MASSCONTROL",
}


@pytest.mark.parametrize("path", sorted(RECEIVED.glob("*/*")), ids=lambda path: path.name)
def test_it_loads_or_the_cause_is_named(path):
    with quietly(), recorded_warnings() as said:
        if path.name in REFUSED:
            with pytest.raises(InputError, match=REFUSED[path.name]):
                read(path)
            return
        for orbit in read(path).orbits[:2]:
            try:
                assert np.isfinite(orbit.states(orbit.epoch)).all()
            except InputError as error:
                assert "centred on" in str(error)
    assert not [each for each in said if "disagree" in each or "does not move" in each]


def test_a_record_that_ends_cspices_process_is_an_error():
    """This sample's numbers are only counted up, and overrun an array."""
    link = read(RECEIVED / "spk" / "multisegment_multirecord_type1.bsp").orbits[0].added[0]
    with pytest.raises(InputError, match="CSPICE stopped"):
        link.states(np.linspace(*link.edges[:2], 7), "")


@pytest.mark.parametrize("path", sorted(RECEIVED.glob("spk/[Ms]*")), ids=lambda path: path.name)
def test_each_type_of_spk_gives_what_cspice_does(path):
    import spiceypy as spice

    from deadband.kernel.time import seconds_behind_tt

    orbit = read(path).orbits[0]
    et = np.linspace(*orbit.coverage[0], 7)[1:-1]
    tt, link = et + seconds_behind_tt(et, "TDB"), getattr(orbit, "added", [None])[0]
    ours = link.states(tt, "") if link else orbit.states(tt)
    spice.furnsh([str(path), str(RECEIVED / "spice" / "SPICELeapSecondKernel.tls")])
    try:
        theirs = [
            spice.spkgeo(orbit.identity.naif_id, each, "J2000", link.center if link else 399)[0]
            for each in et
        ]
    finally:
        spice.kclear()
    assert metres(ours, theirs) < 0.005


def test_jgm3_is_close_to_egm2008():
    fields = formats.load(RECEIVED / "gfc" / "JGM3.gfc").gravity_fields
    for part in ("cosine", "sine"):
        ours, egm = (getattr(fields[name], part)[2:21, :21] for name in ("JGM3", "EGM2008"))
        assert 0 < np.abs(ours - egm).max() < 2e-8
