"""Tables of numbers as text; the fast reader against Python's own."""

import random

import numpy as np
import pytest

from deadband.formats.base.number_rows import load_rows
from deadband.formats.base.number_text import decimals, text_rows


@pytest.mark.parametrize(
    ("values", "aligned", "expected"),
    [
        ([-1e-9, 0.25], False, ["0.00000", "0.25000"]),
        ([-9.9999999999, 1.5], True, ["-10.00000", "  1.50000"]),
        ([1234567890123.25, -1.0], False, ["1234567890123.250", "-1.000"]),
        ([1e20], True, ["1.000000000000000e+20"]),
    ],
)
def test_a_column_has_at_most_16_digits_and_no_negative_zero(values, aligned, expected):
    assert decimals(np.array(values), 5, aligned) == expected


def test_no_row_is_lost_between_batches():
    numbers = np.arange(40_000.0)
    rows = text_rows(len(numbers), lambda some: ["x=", decimals(numbers[some], 1)])
    assert list(rows) == [f"x={number}.0" for number in range(40_000)]


def table(layout):
    rng = np.random.default_rng(4)
    values = rng.normal(size=(1500, 3)) * 10.0 ** rng.integers(-3, 6, (1500, 3))
    return "\n".join(
        f"{n / 8}x " + " ".join(map(layout.format, row)) for n, row in enumerate(values.tolist())
    )


def by_python(text):
    rows = [line.split() for line in text.split("\n") if line.strip()]
    try:
        numbers = np.array([[float(cell) for cell in row[1:]] for row in rows])
    except ValueError:
        return None
    return ([row[0].encode() for row in rows], numbers) if np.isfinite(numbers).all() else None


@pytest.mark.parametrize(
    ("layout", "error"),
    [
        ("{:.6f}", 0),
        ("{:+18.9f}", 0),
        ("{:.14e}", 0),
        ("{:\t>12.3E}", 0),
        ("{:#.0f}", 0),
        ("{:.16e}", 1e-15),
        ("{!r}", 1e-15),
    ],
)
def test_fast_reading_is_pythons(layout, error):
    (labels, numbers), expected = load_rows(text := table(layout), 3, labelled=True), by_python(text)
    assert labels.tolist() == expected[0] and np.allclose(numbers, expected[1], rtol=error, atol=0)


@pytest.mark.parametrize("layout", ["{:.6f}", "{:.9e}"])
def test_one_wrong_character_is_never_read_as_something_else(layout):
    clean, rng = table(layout)[:20_000].rpartition("\n")[0], random.Random(5)
    for _ in range(250):
        at = rng.randrange(len(clean))
        text = clean[:at] + rng.choice([*"-+.eE \n:/x7", ""]) + clean[at + rng.randrange(2) :]
        found, expected = load_rows(text, 3, labelled=True), by_python(text)
        assert (found is None) == (expected is None)
        assert found is None or np.allclose(found[1], expected[1], rtol=1e-15, atol=0)
