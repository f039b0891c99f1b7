import bz2
import gzip
import lzma
import math
import stat

import pytest

from deadband import formats, sims
from deadband.formats.base import netcdf_file, text
from deadband.kernel import InputError
from support import deadband
from support.ephemerides import OEM, OMM, orbit_in, saved
from support.files import SCENARIO, STATION, written


def compress(data):
    """Unix compress, with a code for each byte and a fresh table before the codes would widen."""
    packed = b"\x1f\x9d\x90"
    for at in range(0, len(data), 247):
        codes = [*data[at : at + 247], *[256] * (at + 247 < len(data))]
        packed += sum(code << 9 * place for place, code in enumerate(codes)).to_bytes(
            -(-9 * len(codes) // 8), "little"
        )
    return packed


@pytest.mark.parametrize("pack", [gzip.compress, compress, bz2.compress, lzma.compress])
def test_any_format_may_be_compressed(tmp_path, pack, monkeypatch):
    plain, path = saved(tmp_path, "a.oem", OEM), tmp_path / "packed"
    for suffix in ("xml", "nc", "bsp", "e", "csv"):
        deadband("convert", plain, each := tmp_path / f"a.{suffix}")
        path.write_bytes(pack(each.read_bytes()))
        assert (orbit_in(path).segments[0].states == orbit_in(each).segments[0].states).all()
    path.write_bytes(pack(STATION.encode()))
    assert formats.load(path).stations["HILL"]
    path.write_bytes(pack(OEM.encode())[:101] + b"\xff" * 9)
    with pytest.raises(InputError, match="damaged or incomplete"):
        formats.load(path)
    monkeypatch.setattr(text, "MOST_BYTES", 1000)
    path.write_bytes(pack(bytes(1001)))
    with pytest.raises(InputError, match="when unpacked"):
        formats.load(path)


@pytest.mark.parametrize(
    ("page", "word"), [("cp1252", "Mérida"), ("cp949", "대전"), ("cp932", "東京"), ("cp1251", "Ухта")]
)
def test_a_code_page_is_read_where_it_does_not_matter(tmp_path, page, word):
    def load(content):
        (tmp_path / "a").write_bytes(content.encode(page))
        return formats.load(tmp_path / "a")

    station = load(f"# {word} 36°\n" + STATION.replace('.5 deg"', f'.5°"  # "{word}')).stations["HILL"]
    assert math.degrees(station.latitude) == pytest.approx(36.5)
    assert load(OMM.replace("\nEPOCH", f"\nCOMMENT {word} at 98°\nEPOCH")).orbit("SAR-1")
    table = f"{word}, GCRF\ntime,x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s,note\n2024-01-01,7000,0,0,0,7.5,0,{word}\n"
    assert load(table).orbit("a")
    for content in (
        STATION.replace("HILL", f"# {word}"),
        OMM.replace("SAR", word),
        table.replace("note", "name"),
    ):
        with pytest.raises(InputError, match="save the file as UTF-8"):
            load(content)


def test_netcdf_is_never_given_a_path_that_windows_cannot_open(tmp_path, monkeypatch):
    library = netcdf_file._library()

    class AsOnWindows:
        def Dataset(self, name, *arguments, **options):
            assert str(name).isascii()
            return library.Dataset(name, *arguments, **options)

    monkeypatch.setattr(netcdf_file, "_library", AsOnWindows)
    monkeypatch.setattr(netcdf_file, "_IS_WINDOWS", True)
    (folder := tmp_path / "위성").mkdir()
    assert deadband("convert", saved(folder, "a.oem", OEM), folder / "a.nc").status == 0
    assert orbit_in(folder / "a.nc").coverage == orbit_in(folder / "a.oem").coverage
    with library.Dataset(folder / "a.nc") as dataset:
        assert dataset.object_name == "LINE"


def test_products_are_made_in_a_folder_with_the_usual_permissions(tmp_path, monkeypatch):
    from deadband.sims.products import folder

    modes, swap = [], folder._swap
    monkeypatch.setattr(folder, "_swap", lambda *each: (modes.append(each[1].stat().st_mode), swap(*each)))
    sims.run(written(tmp_path, SCENARIO)).write(tmp_path / "out")
    assert list(map(stat.S_IMODE, modes)) == [stat.S_IMODE((tmp_path / "out").stat().st_mode)]
