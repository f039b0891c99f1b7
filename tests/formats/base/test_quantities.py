"""Factors are the defined ones of NIST Special Publication 811."""

import datetime
import math

import pytest
from astropy import units
from hypothesis import given
from hypothesis import strategies as st
from pydantic import TypeAdapter

from deadband.formats.base.units import USUAL_UNITS, astropy_conversion, to_unit
from deadband.formats.schema.fields import InUnit, Latitude, Longitude, Position, Time
from deadband.kernel import InputError
from deadband.kernel.time import format_time

POUND_KG, INCH_M, GRAVITY = 0.45359237, 0.0254, 9.80665
SPELLINGS = {
    ("m2", 30): ["30 m2", "30 m^2", "30 m²", "30m**2", "30 M2", "30 sq m", "30 square metres", "30 ㎡"],
    ("kg", 1200): [
        "1 200 kg",
        "1\u202f200 kg",
        "1'200 kg",
        "1,200.0 kg",
        "1.200,0 kg",
        "1_200 KG",
        "1,2 tonnes",
    ],
    ("kg", 1.2): ["1.200 kg", "1,2 kg", "1,2000 kg", "12e-1 kg", "１.２ ㎏"],
    ("km", 42164): ["42 164 km", "42,164,000 m", "42.164.000 m", "42164 kilometres"],
    ("s", 172800): ["2 d", "2 days", "2 DAYS", "48 hrs", "48 H", "2880 minutes"],
    ("K", 275.15): [
        "2 C",
        "2 °C",
        "2°c",
        "2 ℃",
        "2 degC",
        "2 deg C",
        "2 degrees Celsius",
        "35.6 F",
        "275.15 kelvin",
    ],
    ("deg", -37.5): ["-37.5°", "−37.5 DEG", "–37.5 degrees", "-37.5˚", "-37°30'", "-37° 29′ 59.9999″"],
    ("N", 0.08): ["80 mN", "80 millinewtons", "0.08 n"],
    ("N", 8e7): ["80 MN"],
    ("N", 5 * POUND_KG * GRAVITY): ["5 lbf", "5 lb", "5 LBS"],
    ("kg", 5 * POUND_KG): ["5 lb", "5 lbm"],
    ("N s", 5): ["5 Ns", "5 N-s", "5 N·s", "5 N*sec"],
    ("Pa", 325 * POUND_KG * GRAVITY / INCH_M**2): ["325 psia", "325 PSI", "325 lb/in2"],
    ("Hz", 437e6): ["437 MHz", "437 MHZ", "437 Mhz", "0.437 ghz"],
    ("m/s", 2): ["2 M/S", "2 m/sec", "2 m per s", "2 m·s⁻¹", "2 mps"],
    ("rad/s", math.tau): ["60 rpm", "60 RPM", "1 rev/s"],
    ("kg/(m3 K)", -1.8): ["-1.8 kg/m3/degC", "-1 kg/(m3 degF)"],
}


@pytest.mark.parametrize(("unit", "expected"), SPELLINGS)
def test_spellings_give_one_value(unit, expected):
    found = {text: to_unit(text, unit) for text in SPELLINGS[unit, expected]}
    assert found == dict.fromkeys(found, pytest.approx(expected, rel=1e-7))


@pytest.mark.parametrize(
    ("text", "unit", "cause"),
    [
        ("1,200 kg", "kg", "thousands or decimals"),
        ("5 2 kg", "kg", "one number and one unit"),
        ("12 00 kg", "kg", "one number and one unit"),
        ("5 -1 kg", "kg", "one number and one unit"),
        ("1 d 12 h", "s", "one number and one unit"),
        ("10³ kg", "kg", "one number and one unit"),
        ("1.2 tons", "kg", "metric, short or long"),
        ("6 months", "s", "no fixed length"),
        ("300 psig", "Pa", "gauge pressure"),
        ("200 nm", "km", "nautical miles"),
        ("80 mn", "N", "mN or MN"),
        ("437 mhz", "Hz", "mHz or MHz"),
        ("10 Nm", "N", "not force"),
        ("60 Hz", "rad/s", "not angular frequency"),
        ("1e999 kg", "kg", "not a finite"),
        ("1e290 km", "km", "too large"),
        ("nan kg", "kg", "not a number"),
        ("7", "s", 'write "7 s"'),
        (7, "s", 'write "7 s"'),
    ],
)
def test_what_is_doubtful_is_refused_with_its_cause(text, unit, cause):
    with pytest.raises(InputError, match=cause):
        InUnit(unit).read(text)


def test_an_astropy_quantity_is_a_quantity():
    assert to_unit(3 * units.km / units.h, "m/s") == pytest.approx(3 / 3.6)
    assert to_unit(2 * units.deg_C, "K") == pytest.approx(275.15)


def test_an_array_ends_in_its_unit_or_has_one_on_each_number():
    read = TypeAdapter(Position).validate_python
    assert read([1000, 0, -500.0, "m"]) == read(["1 km", "0 m", "-500 m"]) == (1.0, 0.0, -0.5)
    for faulty, cause in (([1, 2, 3], "needs its unit"), ([1, True, 3, "km"], "not a number")):
        with pytest.raises(ValueError, match=cause):
            read(faulty)


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        *[
            (text, 128.2)
            for text in ("128.2 E", "128.2°E", "128.2e", "E128.2", "128,2 deg east", "128°12' E")
        ],
        *[(text, -30) for text in ("30 W", "W 30", "30° West", "-30°", "30°00'00\"W")],
    ],
)
def test_longitudes_take_a_side(text, degrees):
    assert math.degrees(TypeAdapter(Longitude).validate_python(text)) == pytest.approx(degrees)


@pytest.mark.parametrize(
    ("field", "text", "cause"),
    [
        (Longitude, "-30 W", "a sign and a side"),
        (Latitude, "127 E", "north or south"),
        (Latitude, "91 S", "outside"),
    ],
)
def test_a_side_that_cannot_be_meant_is_refused(field, text, cause):
    with pytest.raises(ValueError, match=cause):
        TypeAdapter(field).validate_python(text)


@pytest.mark.parametrize(
    "value",
    [
        *(
            "31 Jan 2021 15:00",
            "31-JAN-2021 15:00:00 UTC",
            "January 31st, 2021, 3:00 PM",
            "2021-Jan-31 15:00",
        ),
        *(
            "31/01/2021 15:00",
            "1/31/2021 3:00:00 pm",
            "31.01.2021 15:00",
            "20210131T150000Z",
            "2021/1/31 15:00",
        ),
        *("2021년 1월 31일 15:00", "2021-031T15:00", "2021-02-01T00:00+09:00", "2021-01-31T15:00:37 TAI"),
        datetime.datetime(2021, 1, 31, 15),
    ],
)
def test_dates_as_people_spell_them(value):
    assert format_time(TypeAdapter(Time).validate_python(value)) == "2021-01-31T15:00:00.000"


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (datetime.date(2021, 1, 31), "T00:00"),
        ("2021-01-31 12:05 AM", "T00:05"),
        ("2021-01-31 12:05 PM", "T12:05"),
    ],
)
def test_midnight_and_noon(value, expected):
    assert format_time(TypeAdapter(Time).validate_python(value)) == f"2021-01-31{expected}:00.000"


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("01/02/2021", "2021-02-01 or 2021-01-02"),
        ("31/01/21", "year first"),
        ("30 Feb 2021", "day is out of range"),
        ("31 Jam 2021", "year first"),
        ("2021-01-31 15:00 PM", "PM is not"),
        ("2021-01-31 12:00 KST", r"\+09:00"),
        (datetime.time(12), "not a time"),
    ],
)
def test_a_doubtful_date_is_refused(value, cause):
    with pytest.raises(ValueError, match=cause):
        TypeAdapter(Time).validate_python(value)


@given(st.integers(0, 10**12), st.sampled_from(" '\u00a0"), st.sampled_from(".,"))
def test_any_grouped_number_is_read_whole(whole, gap, mark):
    assert to_unit(f"{whole:_}{mark}5 kg".replace("_", gap), "kg") == whole + 0.5


_PIECES = [
    *"0123456789.,-+ e*/^()°'\"²",
    "m",
    "kg",
    "s",
    "dB",
    "mag",
    "sqrt",
    "deg",
    "E",
    "Jan",
    "2021",
    "T",
    ":",
]


@given(st.lists(st.sampled_from(_PIECES), max_size=8).map("".join), st.sampled_from(["km", "K", "dB", "N"]))
def test_mangled_text_is_a_finite_value_or_our_error(text, unit):
    for read in (
        InUnit(unit).read,
        TypeAdapter(Longitude).validate_python,
        TypeAdapter(Time).validate_python,
    ):
        for each in (text, f"5 {text}"):
            try:
                assert math.isfinite(read(each))
            except ValueError as error:
                assert isinstance(error, InputError) or isinstance(
                    error.errors()[0]["ctx"]["error"], InputError
                )


def test_the_usual_units_are_astropys():
    for unit, scales in USUAL_UNITS.items():
        for written, scale in scales.items():
            assert (scale, 0.0) == pytest.approx(astropy_conversion(written, unit), rel=1e-15, abs=0)
