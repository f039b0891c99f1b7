"""One exact orbit, as other tools and people tabulate it. What a file states is applied, refused or named."""

import json

import numpy as np
import pytest
import spiceypy

from deadband.kernel import InputError
from deadband.kernel.earth.frames import from_gcrf
from deadband.kernel.orbits.elements import Keplerian
from deadband.kernel.time import format_times, parse_time, to_datetime64, to_julian
from support.ephemerides import heard, kepler, metres, saved

TT = parse_time("2024-04-10") + 60.0 * np.arange(12)
PROBE = TT[5] + 21.0
HEADINGS = "time,x (km),y (km),z (km),vx (km/s),vy (km/s),vz (km/s)"


def states_in(frame):
    if frame == "ECLIPJ2000":
        return kepler(TT) @ spiceypy.sxform("J2000", frame, 0.0).T
    return from_gcrf(TT, kepler(TT), frame)


def rows(times, states, mark=","):
    return "".join(
        f"{time}{mark}{mark.join(map(repr, row))}\n" for time, row in zip(times, states.tolist(), strict=True)
    )


def dates(layout, seconds=0.0):
    return [f"{each:{layout}}" for each in to_datetime64(TT + seconds).tolist()]


def table(above, frame="GCRF", scale="UTC", headings=HEADINGS):
    return f"{above}\n{headings}\n{rows(format_times(TT, scale, 6), states_in(frame))}"


def is_right(folder, text, name="orbit.txt", within_m=0.01):
    orbit, said = heard(saved(folder, name, text))
    assert metres(orbit.states(PROBE), kepler(PROBE)) < within_m
    return orbit, said


@pytest.mark.parametrize(
    ("above", "frame", "scale"),
    [
        ("Satellite-DEMO: J2000_Ecliptic Position & Velocity", "ECLIPJ2000", "UTC"),
        ("# Reference frame: Mean ecliptic of J2000.0", "ECLIPJ2000", "UTC"),
        ("Satellite-MOD-1:  Fixed Position & Velocity", "ITRF", "UTC"),
        ("Satellite-IGSO:  TrueOfDate Position & Velocity", "TOD", "UTC"),
        ("Earth-centred, Earth-fixed states; times in TAI", "ITRF", "TAI"),
        ("# Frame: GCRF\n# Time system: GPS", "GCRF", "GPS"),
        ("REF_FRAME = TOD_EARTH TIME_SYSTEM = TT", "TOD", "TT"),
        ("Frame,TEME,,\nTime scale,TDB,,\nCentre,Earth,,", "TEME", "TDB"),
        ("ECI (J2000) orbit in GPS time", "EME2000", "GPS"),
    ],
)
def test_a_title_is_applied(tmp_path, above, frame, scale):
    assert is_right(tmp_path, table(above, frame, scale))[1] == ""


@pytest.mark.parametrize(
    ("above", "headings", "cause"),
    [
        ("Ecliptic of date", HEADINGS, "frame ecliptic"),
        ("Frame: B1950", HEADINGS, "frame B1950"),
        ("Frame: MyAxes", HEADINGS, "frame MYAXES"),
        ("Mean of epoch J2000", HEADINGS, "of an epoch"),
        ("From TEME to ITRF", HEADINGS, "several frames"),
        ("Frame: GCRF", HEADINGS.replace("x (", "x itrf (", 1), "several frames"),
        ("Moon-centred J2000", HEADINGS, "centred on MOON"),
        ("Frame: ICRF, Center: Mars", HEADINGS, "centred on MARS"),
        ("GCRF, time zone: KST", HEADINGS, "KST"),
        ("GCRF, local time", HEADINGS, "local"),
        ("GCRF, times in UTC+9", HEADINGS, r"UTC\+9"),
        ("GCRF, time system: GPS", HEADINGS.replace("time", "time_utc"), "both GPS and UTC"),
    ],
)
def test_a_title_is_refused(tmp_path, above, headings, cause):
    with pytest.raises(InputError, match=cause):
        heard(saved(tmp_path, "orbit.csv", table(above, headings=headings)))[0].states(PROBE)


@pytest.mark.parametrize(
    ("above", "named"),
    [
        ("Frame: ECI", "GCRF is assumed"),
        ("GCRF from 12:00 TDB", "TDB"),
        ("GCRF; analysis center: GFZ", "GFZ"),
    ],
)
def test_a_title_is_named(tmp_path, above, named):
    assert named in is_right(tmp_path, table(above))[1]


def test_units_and_time_system_may_stand_elsewhere(tmp_path):
    body = rows(format_times(TT, "GPS", 6), kepler(TT) * 1000)
    is_right(tmp_path, f"GCRF\ntime,x,y,z,vx,vy,vz\nGPS,[m],[m],[m],m/s,m/s,m/s\n{body}")
    is_right(tmp_path, f"{HEADINGS.replace('km', 'm')}\n# Time system: GPS\n{body}# Frame: GCRF\n")
    is_right(tmp_path, f"GCRF\nUnits: m and m/s\ntime_gps,x,y,z,vx,vy,vz\n{body}")
    is_right(tmp_path, f"GCRF\n{HEADINGS.replace('km', 'm')},time_system\n" + body.replace("\n", ",GPS\n"))


def test_an_stk_text_report(tmp_path):
    head = "Satellite-A:  ICRF Position & Velocity\n\n   Time (UTCG)   x (km)  y (km)  z (km)"
    head += "  vx (km/sec)  vy (km/sec)  vz (km/sec)"
    is_right(
        tmp_path, f"{head}\n------  -----  ---\n{rows(dates('%d %b %Y %H:%M:%S.000'), kepler(TT), '  ')}"
    )


def test_intelsat(tmp_path):
    head = "ECF Ephemeris for Intelsat IS-1 / 302.00 deg E /  58.00 deg W\n\n"
    head += "   UTC    ECF Pos.X    ECF Pos.Y    ECF Pos.Z\n"
    body = rows(dates("%Y/%m/%d %H:%M:%S.000"), states_in("ITRF")[:, :3] * 1000, "   ")
    orbit, said = is_right(tmp_path, f"{head}    meters   meters   meters\n\n{body}")
    assert (orbit.identity.name, said) == ("Intelsat IS-1", "")


@pytest.mark.parametrize(
    ("system", "frame"), [("", "EME2000"), ("EarthFixed.", "ITRF"), ("EarthMJ2000Ec.", "ECLIPJ2000")]
)
@pytest.mark.parametrize("mark", [",", "   "])
def test_gmat(tmp_path, system, frame, mark):
    day, fraction = to_julian(TT + 0.0343817, "TAI")
    for clock, times in (
        ("A1ModJulian", day - 2430000 + fraction),
        ("UTCGregorian", dates("%d %b %Y %H:%M:%S.000")),
    ):
        head = mark.join(
            [f"Sat.{clock}", *(f"Sat.{system}{axis}" for axis in ("X", "Y", "Z", "VX", "VY", "VZ"))]
        )
        assert is_right(tmp_path, f"{head}\n{rows(times, states_in(frame), mark)}")[0].identity.name == "Sat"
    with pytest.raises(InputError, match="defines the coordinate system Mine"):
        is_right(
            tmp_path,
            f"Sat.UTCGregorian Sat.Mine.X Sat.Mine.Y Sat.Mine.Z\n{rows(times, kepler(TT)[:, :3], ' ')}",
        )


def horizons(layout, frame="ICRF", units="KM-S"):
    states = states_in("GCRF" if frame == "ICRF" else "ECLIPJ2000")
    states = states * np.repeat([1, 86400], 3) / 149597870.7 if units == "AU-D" else states
    stamps = [each.replace("-04-", "-Apr-").replace("T", " ") for each in format_times(TT, "TDB", 6)]
    names = (
        "JDTDB, Calendar Date (TDB), X, Y, Z, VX, VY, VZ,"
        if "=" not in layout
        else "JDTDB\n X Y Z\n VX VY VZ"
    )
    body = "".join(
        layout.format(*row) for row in zip(sum(to_julian(TT, "TDB")), stamps, *states.T, strict=True)
    )
    stars = "*" * 60
    return (
        f"{stars}\nTarget body name: DEMO (spacecraft) (-999)   {{source: a}}\n"
        "Center body name: Earth (399)  {source: b}\n"
        f"Center-site name: BODY CENTER\nOutput units    : {units}\nOutput type     : GEOMETRIC cartesian states\n"
        f"Reference frame : {frame}\n{stars}\n{names}\n{stars}\n$$SOE\n{body}$$EOE\n"
    )


HORIZONS_CSV = "{:.9f}, A.D. {}, {}, {}, {}, {}, {}, {},\n"


@pytest.mark.parametrize(
    "layout",
    [
        HORIZONS_CSV,
        "{:.9f} = A.D. {} TDB \n X ={: .15E} Y ={: .15E} Z ={: .15E}\n VX={: .15E} VY={: .15E} VZ={: .15E}\n",
        "{:.9f} = A.D. {} TDB \n  {: .15E} {: .15E} {: .15E}\n  {: .15E} {: .15E} {: .15E}\n",
    ],
)
def test_horizons(tmp_path, layout):
    orbit, said = is_right(tmp_path, horizons(layout))
    assert (orbit.identity.name, orbit.identity.naif_id, said) == ("DEMO", -999, "")
    is_right(tmp_path, json.dumps({"result": horizons(layout, "Ecliptic of J2000.0", "AU-D")}))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("GEOMETRIC", "LT CORRECTED", "geometric states"),
        ("BODY CENTER", "Greenwich", "site Greenwich"),
        (": ICRF", ": FK4/B1950", "FK4"),
        ("Earth (399)", "Moon (301)", "centred on MOON"),
        ("$$EOE", "", "cut short"),
    ],
)
def test_horizons_tables_that_are_no_geocentric_states(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=cause):
        is_right(tmp_path, horizons(HORIZONS_CSV).replace(old, new))


def test_starlink(tmp_path):
    lower = "\n".join(" ".join(f"{number}e-9" for number in range(at, at + 7)) for at in (1, 8, 15))
    body = rows(dates("%Y%j%H%M%S.000"), states_in("EME2000"), " ").replace("\n", f"\n{lower}\n")
    text = f"created:2024-04-10 00:00:00 UTC\nstep_size:60\nephemeris_source:blend\nUVW\n{body}"
    orbit, said = is_right(tmp_path, text, "MEME_44714_STARLINK-1008_1010000_Operational_1_UNCLASSIFIED.txt")
    first, *others = orbit.segments[0].covariances
    assert (orbit.identity.names, said) == (["STARLINK-1008", "44714"], "")
    assert (len(others), first.frame, first.matrix[1, 2]) == (11, "RTN", 5e-9)
    with pytest.raises(InputError, match="a covariance has 21"):
        is_right(tmp_path, text[:-7])


def ocm(keys, body):
    return (
        "CCSDS_OCM_VERS = 3.0\nCREATION_DATE = 2024-01-01T00:00:00\nORIGINATOR = T\nMETA_START\nOBJECT_NAME = A\n"
        f"TIME_SYSTEM = GPS\nEPOCH_TZERO = 2024-04-10T00:00:18\nMETA_STOP\nTRAJ_START\n{keys}\n{body}TRAJ_STOP\n"
    )


def test_ocm(tmp_path):
    stamps, orbit = format_times(TT, "GPS", 6), Keplerian.from_state(kepler(TT))
    angles = np.degrees([orbit.inclination, orbit.raan, orbit.argument_of_perigee, orbit.true_anomaly])
    elements = np.vstack([orbit.semi_major_axis_km, orbit.eccentricity, angles]).T
    is_right(tmp_path, ocm("", rows(stamps, kepler(TT), " ")))
    is_right(tmp_path, ocm("TRAJ_TYPE = KEPLERIAN", rows(TT - TT[0], elements, " ")))
    keys = "TRAJ_REF_FRAME = ITRF2000\nTRAJ_TYPE = CARTP\nTRAJ_UNITS = [m, m, m]"
    text = ocm(keys, rows(stamps, states_in("ITRF")[:, :3] * 1000, " "))
    assert "not its manoeuvres" in is_right(tmp_path, f"{text}MAN_START\nMAN_ID = 1\nMAN_STOP\n")[1]
    for keys in ("TRAJ_TYPE = EQUINOCTIAL", "TRAJ_TYPE = KEPLERIAN\nORB_AVERAGING = BROUWER"):
        with pytest.raises(InputError, match=keys.split()[-3]):
            is_right(tmp_path, ocm(keys, rows(stamps, elements, " ")))
