"""What we write, opened by the oem, ccsds-ndm, sgp4, Skyfield and xarray packages."""

import json

import numpy as np
import pytest
import xarray
from astropy.time import Time
from ccsds_ndm.ndm_io import NdmIo
from oem import OrbitEphemerisMessage
from sgp4 import omm as sgp4_omm
from sgp4.api import Satrec
from skyfield.api import EarthSatellite, load, wgs84

from deadband import formats
from deadband.formats.ccsds import oem
from deadband.formats.ephemeris import netcdf as ephemeris_netcdf
from support import INPUTS, deadband
from support.ephemerides import OEM, OMM, OPM, START, low_orbit, metres, orbit_in, saved, with_impulse

SAR_1 = INPUTS / "sar-1.tle"


def converted(source, target, *options):
    done = deadband("convert", source, target, *options)
    assert done.status == 0, done.err
    return target


@pytest.mark.parametrize("xml", [False, True])
@pytest.mark.parametrize("version", ["1.0", "2.0", "3.0"])
def test_the_oem_package_reads_our_oem_through_a_leap_second(tmp_path, xml, version):
    oem.write(tmp_path / "a", [low_orbit()], xml, version)
    message = OrbitEphemerisMessage.open(tmp_path / "a")
    assert len(message.segments) == 2 and message.version == version
    assert (
        metres(message(Time("2016-12-31T23:59:60.5")).position, with_impulse(np.array(START + 7200.5))) < 1e-3
    )


@pytest.mark.parametrize("suffix", ["oem", "xml"])
def test_both_packages_find_covariance_acceleration_and_usable_span(tmp_path, suffix):
    path = converted(saved(tmp_path, "in", OEM), tmp_path / f"a.{suffix}")
    (segment,) = OrbitEphemerisMessage.open(path)
    assert segment.useable_start_time == Time("2021-02-01T00:01:00", scale="tai")
    assert list(next(segment.states).acceleration) == [-0.0002, 0, 0]
    assert [each.matrix[5, 1] for each in segment.covariances] == [8e-8, 8e-8]
    (segment,) = NdmIo().from_path(path).body.segment
    assert [each.cov_ref_frame for each in segment.data.covariance_matrix] == ["RTN", None]
    assert segment.data.state_vector[2].x.value == 42162.56 and segment.metadata.comment == [
        "A segment comment"
    ]


@pytest.mark.parametrize("suffix", ["opm", "xml"])
def test_ccsds_ndm_reads_our_opm(tmp_path, suffix):
    segment = NdmIo().from_path(converted(saved(tmp_path, "in", OPM), tmp_path / f"a.{suffix}")).body.segment
    assert (segment.metadata.time_system, segment.data.state_vector.epoch) == (
        "GPS",
        "2021-02-01T00:00:18.000000",
    )
    assert (
        segment.data.state_vector.x.value == 42164.0 and segment.data.spacecraft_parameters.mass.value == 1500
    )
    assert [burn.man_dv_2.value for burn in segment.data.maneuver_parameters] == [0.001]
    assert segment.data.user_defined_parameters.user_defined[0].value == "A & B"


@pytest.mark.parametrize("suffix", ["omm", "xml"])
def test_ccsds_ndm_reads_our_omm(tmp_path, suffix):
    data = NdmIo().from_path(converted(SAR_1, tmp_path / f"a.{suffix}")).body.segment.data
    assert (data.mean_elements.mean_motion.value, data.tle_parameters.norad_cat_id) == (14.2, 99010)


def test_ccsds_ndm_reads_our_wrapper_of_several_messages(tmp_path):
    source = saved(tmp_path, "in", OMM + OMM.replace("99010", "99011"))
    assert len(NdmIo().from_path(converted(source, tmp_path / "a.xml")).omm) == 2


@pytest.mark.parametrize("suffix", ["tle", "csv", "xml", "json"])
def test_sgp4_reads_our_element_sets(tmp_path, suffix):
    path, record = converted(saved(tmp_path, "in", OMM), tmp_path / f"a.{suffix}"), Satrec()
    with path.open() as file:
        if suffix == "tle":
            record = Satrec.twoline2rv(*file.read().splitlines()[1:])
        else:
            parse = {"csv": sgp4_omm.parse_csv, "xml": sgp4_omm.parse_xml, "json": json.load}[suffix]
            sgp4_omm.initialize(record, next(iter(parse(file))))
    expected = Satrec.twoline2rv(*SAR_1.read_text().splitlines()[1:]).sgp4(2460380.5, 0.25)[1]
    assert metres(record.sgp4(2460380.5, 0.25)[1], expected) < 1e-3
    assert (
        metres(formats.load(path).state(99010, "2024-03-11T06:00", frame="TEME").position_km, expected) < 1e-2
    )


def test_skyfield_follows_a_tle_fitted_to_an_ephemeris(tmp_path):
    table = converted(SAR_1, tmp_path / "a.oem", "--start", "2024-03-11", "--stop", "2024-03-12")
    name, *lines = converted(table, tmp_path / "a.tle").read_text().splitlines()
    found = EarthSatellite(*lines, name).at(load.timescale().utc(2024, 3, 11, 7)).position.km
    assert metres(found, formats.load(table).state("SAR-1", "2024-03-11T07:00").position_km) < 50


def test_skyfield_sees_the_same_from_a_station():
    satellite, pool = EarthSatellite(*SAR_1.read_text().splitlines()[1:]), formats.load(SAR_1)
    station = pool.stations["DAEJEON"]
    site = wgs84.latlon(*np.degrees([station.latitude, station.longitude]), station.height_km * 1000)
    expected = (satellite - site).at(load.timescale().utc(2024, 3, 10, 9, range(3)))
    found = pool.state("sar-1", [f"2024-03-10T09:0{minute}" for minute in range(3)], observer="Daejeon")
    assert metres(found.position_km, expected.position.km.T) < 15  # Skyfield leaves out polar motion
    assert np.allclose(found.velocity_km_s, expected.velocity.km_per_s.T, rtol=0, atol=2e-6)


def test_xarray_opens_our_netcdf_and_we_read_what_it_cuts_out(tmp_path):
    ephemeris_netcdf.write(tmp_path / "a.nc", low_orbit())
    with xarray.open_dataset(tmp_path / "a.nc") as data:
        assert data.time[0] == np.datetime64("2016-12-31T22:00") and data.time[-1] == np.datetime64(
            "2017-01-01T00:59:59"
        )
        assert float(data.tai[-1] - data.tai[0]) == 10_800 and data.position.units == "km"
        assert np.allclose(data.semi_major_axis[:50], 7000) and abs(data.latitude).max() < 52
        data.sel(time=slice("2016-12-31T23:00", None)).to_netcdf(tmp_path / "b.nc")
    part = orbit_in(tmp_path / "b.nc")
    assert part.coverage == [pytest.approx((START + 3600, START + 10_800), abs=1e-6)]
