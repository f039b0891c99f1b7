import csv
import errno
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from deadband.formats import load
from deadband.formats.base import text
from deadband.formats.base.output import file_stem, whole_file, write_csv, write_text
from deadband.formats.base.text import Source
from deadband.kernel import InputError
from support.files import STATION, contents, edited

KOREAN = edited(STATION, ("HILL", "대전 Mérida"), ("36.5 deg", "36.5\u00a0°"))


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_any_unicode_and_line_end_gives_the_same_station(tmp_path, encoding, line_end):
    (path := tmp_path / "station.txt").write_bytes(KOREAN.replace("\n", line_end).encode(encoding))
    assert math.degrees(load(path).stations["대전 MÉRIDA"].latitude) == pytest.approx(36.5)


@pytest.mark.parametrize(("encoding", "name"), [("cp1252", "Mérida"), ("cp949", "대전")])
def test_a_code_page_is_named_as_the_cause(tmp_path, encoding, name):
    (path := tmp_path / "station.toml").write_bytes(
        STATION.replace("HILL", name).replace("\n", "\r").encode(encoding)
    )
    with pytest.raises(InputError, match=r"line 2: .*save the file as UTF-8.*code page"):
        load(path)
    (path := tmp_path / "table.csv").write_bytes(f"{name};{name}\n1;2\n".encode(encoding))
    with pytest.raises(InputError, match="save the file as UTF-8"):
        load(path)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("absent", "no such file"),
        (".", "not a file"),
        ("data\tracks.csv", "backslash"),
        ("x" * 300, "too long"),
        ("\0", ""),
    ],
)
def test_a_path_that_cannot_be_read(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause or None):
        Source(tmp_path / name)


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with (path := tmp_path / "huge.oem").open("wb") as file:
        file.truncate(text.MOST_BYTES + 1)
    with pytest.raises(InputError, match="limited to 1024 MiB"):
        Source(path).text  # noqa: B018


@pytest.mark.parametrize(
    ("failure", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), InputError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path, failure, raised):
    write_text(tmp_path / "orbit.oem", "old")
    with pytest.raises(raised), whole_file(tmp_path / "orbit.oem") as temporary:
        temporary.write_text("half")
        raise failure
    assert contents(tmp_path) == {"orbit.oem": b"old"}


def test_no_text_becomes_a_formula_and_numbers_stay_numbers(tmp_path):
    names = ["=1+1", " +cmd", "-2", "@SUM(A1)", "\t=1", 'a,"b"\n=c', "대전"]
    write_csv(tmp_path / "a.csv", {"=name": names, "x_km": [-1.5, math.nan, None, 1, 2, 3, 4]})
    with (tmp_path / "a.csv").open(encoding="utf-8", newline="") as file:
        texts, numbers = zip(*csv.reader(file), strict=True)
    assert texts == ("'=name", *(f"'{name}" for name in names[:5]), *names[5:])
    assert numbers[1:4] == ("-1.5", "", "")


@pytest.mark.parametrize(
    ("name", "stem"),
    [
        ("../../etc/x", "etc_x"),
        ("C:\\x", "C_x"),
        ("..", "unnamed"),
        ("NUL", "_NUL"),
        ("무궁화 5A", "무궁화_5A"),
    ],
)
def test_file_stems(name, stem):
    assert file_stem(name) == stem


@given(st.text(max_size=300))
def test_any_name_is_one_visible_file_name(name):
    stem = file_stem(name)
    assert 0 < len(stem.encode()) <= 121 and stem[0] not in ".-" and not set(stem) & set('/\\:*?"<>|\0\n')
