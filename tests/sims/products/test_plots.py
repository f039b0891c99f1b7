"""What plots show: formats, maps, labels, dates, and those of station-keeping."""

from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.dates import date2num
from matplotlib.path import Path as Outline
from matplotlib.text import Text

from deadband import sims
from deadband.sims.products.maps import coastlines
from deadband.sims.products.plot_files import drawn_figure, write_plot
from deadband.sims.products.plot_labels import label_point
from deadband.sims.products.plots import plot_envelope, plot_propellant
from deadband.sims.scenario.outcome import Plot


def overlaps(texts):
    return any(a.overlaps(b) for a, b in combinations(map(Text.get_window_extent, texts), 2))


def test_svg_and_pdf_come_beside_png(tmp_path):
    sims.run("relocation", {"products.add": ["svg", "pdf"], "name": "<A & B>"}).write(tmp_path)
    assert (tmp_path / "relocation.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "relocation.pdf").read_bytes().startswith(b"%PDF")
    assert ElementTree.parse(tmp_path / "relocation.svg").getroot().tag.endswith("svg")


@pytest.mark.parametrize(("suffix", "mark"), [("SVG", b"<?xml"), ("pdf", b"%PDF")])
def test_the_ending_chooses_the_format_and_the_file_is_the_same_each_time(suffix, mark, tmp_path):
    paths = [tmp_path / f"{name}.{suffix}" for name in "ab"]
    for path in paths:
        write_plot(path, Plot("plot", "Title", lambda figure: figure.subplots().plot([1, 2])))
    assert paths[0].read_bytes() == paths[1].read_bytes() and paths[0].read_bytes().startswith(mark)


@pytest.mark.parametrize(
    ("east", "north", "is_land"),
    [
        (127.4, 36.4, True),
        (-105, 39, True),
        (134, -24, True),
        (0, -85, True),
        (-175, 67, True),
        (-30, 30, False),
        (180, 0, False),
        (51, 42, False),
        (0, 67, False),
        (0, -17, False),
    ],
)
def test_known_places_lie_on_land_or_at_sea(east, north, is_land):
    places = [(east + turn, north) for turn in (-360, 0, 360)]
    assert sum(Outline(ring).contains_points(places).sum() for ring in coastlines()) % 2 == is_land


def test_labels_of_points_in_one_place_do_not_overprint():
    def draw(figure):
        axes = figure.subplots()
        for number in range(8):
            label_point(axes, f"STATION-{number}", 0.5 + number / 1000, 0.5)

    figure = drawn_figure(Plot("plot", "Title", draw))
    figure.draw_without_rendering()
    texts = figure.axes[0].texts
    assert all(text.get_visible() for text in texts) and not overlaps(texts)


@pytest.mark.parametrize("seconds", np.geomspace(0.5, 4e9, 14))
def test_dates_do_not_overprint_and_tell_the_year(seconds):
    ends = np.datetime64("2027-12-31T23:59:58") + np.array([0, 1000 * seconds]).astype("timedelta64[ms]")
    figure = drawn_figure(Plot("plot", "Title", lambda each: each.subplots().plot(ends, [0, 1]), (3.5, 2)))
    texts = figure.axes[0].get_xticklabels()
    assert texts and not overlaps(texts) and "20" in texts[0].get_text()


@pytest.mark.parametrize("days", [30, 5500])
def test_an_envelope_keeps_the_extremes_in_few_points(days):
    tt = np.arange(24 * days + 7) * 3590.17
    values = np.sin(tt * 7.292e-5)
    values[[100, -1]] = -3, 2
    figure = drawn_figure(
        Plot("plot", "Title", lambda each: plot_envelope(each.subplots(), tt, values, "C0"))
    )
    band = figure.axes[0].collections[0].get_paths()[0].vertices[:, 1]
    assert (band.min(), band.max()) == (-3, 2) and len(band) < 2000


@pytest.fixture(scope="module")
def starter():
    return sims.run("starter")


def test_the_enlarged_cycle_holds_the_largest_offset(starter):
    (curve, *_) = starter.figure("box").axes[3].lines
    assert np.ptp(date2num(curve.get_xdata())) == pytest.approx(16, abs=0.01)
    assert np.abs(curve.get_ydata()).max() == pytest.approx(
        starter.summary["max_longitude_offset_deg"], rel=0.01
    )


def test_the_sun_is_drawn_where_the_almanac_has_it(starter):
    """Its right ascension is 18 h 46 min on 1 January, and 0 h 42 min on 1 April."""
    lines = {
        line.get_label(): line.get_xydata() @ [1, 1j] for line in starter.figure("vectors").axes[0].lines
    }
    assert np.angle(lines["Toward the Sun"][[0, 3]], deg=True) % 360 == pytest.approx([281.5, 10.5], abs=1)
    assert np.ptp(np.abs(lines["Control circle"])) < 1e-9 and len(lines["Before a burn"]) >= 26


def test_propellant_falls_from_a_burns_start_to_its_stop():
    result = sims.run("goes5-burn")
    (flight,) = result._outcome.flights
    figure = drawn_figure(Plot("plot", "Title", lambda each: plot_propellant(each.subplots(), flight)))
    when, left = figure.axes[0].lines[0].get_data()
    fall = np.diff(left).argmin()
    assert np.diff(left)[fall] == pytest.approx(-result.summary["propellant_kg"])
    assert np.diff(when)[fall] / np.timedelta64(1, "s") == pytest.approx(result.burns.duration_s[0], abs=0.01)
