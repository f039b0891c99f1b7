"""The report's labels, digits and tables, and what every plot shares."""

import numpy as np
import pytest
from matplotlib import font_manager

from deadband import sims
from deadband.sims.products import plot_files
from deadband.sims.products.labels import cells, label
from deadband.sims.products.report_figures import figure_tables
from deadband.sims.products.report_tables import sheet_table
from deadband.sims.scenario.outcome import Plot
from support.reports import Report


@pytest.mark.parametrize(
    ("key", "wanted"),
    [
        ("delta_v_m_s.east_west", "Delta-v: east-west, m/s"),
        ("delta_v_m_s_total", "Delta-v: total, m/s"),
        ("range_rate_km_s", "Range rate, km/s"),
        ("final.position_km[2]", "Final: position[2], km"),
        ("min_range_km", "Min range, km"),
        ("duration_min", "Duration, min"),
        ("torque_x_n_m", "Torque x, N m"),
        ("drift_rate_deg_d", "Drift rate, deg/d"),
        ("eccentricity", "Eccentricity"),
        ("min", "Min"),
    ],
)
def test_a_key_becomes_words_and_a_unit(key, wanted):
    assert str(label(key)) == wanted


@pytest.mark.parametrize(
    ("values", "unit", "wanted"),
    [
        ([42164.16931, 42165.2], "km", ["42164.169", "42165.200"]),
        ([0.05], "deg", ["0.05"]),
        ([0.00051021, 0.00051029], "", ["0.00051021", "0.00051029"]),
        ([451.19412, 0.04712, 0.0331], "m/s", ["451.194", "0.047", "0.033"]),
        ([8.3671e-9], "", ["8.37e-09"]),
        ([-1e-15, 2.5, float("nan"), None], "m/s", ["0.00000", "2.50000", "", ""]),
        (["2025-01-01T00:00:00.000", True], "", ["2025-01-01 00:00:00", "yes"]),
    ],
)
def test_a_column_gets_the_digits_that_it_needs(values, unit, wanted):
    assert cells(values, unit) == wanted


def test_a_wide_table_is_split_and_loses_no_column():
    rows = np.arange(20.0)
    columns = {
        "row": [f"R{row:g}" for row in rows],
        **{f"range_{n}_km": 40_000.123 + n + rows for n in range(30)},
    }
    table = sheet_table("Wide", columns, "wide.csv")
    assert len(table.parts) > 1
    assert all(part[0].cells == columns["row"] for part in table.parts)
    assert all(sum(column.letters for column in part) <= 128 for part in table.parts)
    assert [column.label.words for part in table.parts for column in part[1:]] == [
        f"Range {n}" for n in range(30)
    ]


def test_a_long_table_shows_its_ends_and_calls_constant_only_what_is():
    status = ["done"] * 1000
    status[500] = "failed"
    table = sheet_table("Runs", {"run": np.arange(1000), "status": status, "seed": [7] * 1000}, "runs.csv")
    assert table.shared == [("Seed", "7")]
    runs = table.parts[0][0].cells
    assert (runs[0], runs[-1]) == ("0", "999") and len(runs) < 20
    assert "1,000 rows; runs.csv" in table.note


def test_figures_of_any_shape_are_laid_out():
    figures = {
        "sigma": {"position_km": {"radial": 0.25}},
        "passes": [{"height_km": 500.5 + number} for number in range(50)],
        "satellites": {"A_1": {"burn_count": 11}, "B": {"burn_count": 12}},
        "mixed": [{"name": "first"}, {}],
        "matrix": [[1.5, 2.5], [3.5, 4.5]],
        "nothing": {"here": None},
    }
    parts = [part for table in figure_tables(figures, []) for part in table.parts]
    shown = {text for part in parts for column in part for text in (column.label.words, *column.cells)}
    assert {"0.25 km", "549.5", "12", "first", "4.5"} <= shown


def test_a_name_stays_text_and_a_failure_is_said_first(tmp_path):
    name = "<script>무궁화 $x^$</script>"
    settings = {"name": name, "title": name, "spacecraft.OLDSAT.propellant": "3 kg"}
    sims.run("disposal", settings).write(tmp_path)
    report = Report(tmp_path / "report.html")
    assert "<script>무" not in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert report.texts["h1"] == [name]
    assert report.texts["b"][0] == "Failed."
    assert report.texts["h2"] == ["Time-line", "Plots", "Tables", "Further figures", "Models", "Inputs"]
    assert "spacecraft.OLDSAT.propellant = 3 kg" in report.texts["pre"][0]
    assert 'kind = "disposal"' in report.texts["pre"][1]


def drawn(tmp_path, title, draw):
    figures = []
    plot_files.write_plot(
        tmp_path / "plot.png", Plot("plot", title, lambda each: (draw(each), figures.append(each)))
    )
    return figures[0]


@pytest.mark.parametrize("values", [[1e-3, 50], [2, 7]])
def test_a_logarithmic_axis_has_plain_numbers(values, tmp_path):
    figure = drawn(tmp_path, "Log", lambda figure: figure.subplots().semilogy(values))
    ticks = [tick for tick in figure.axes[0].get_yticklabels(which="both") if tick.get_text()]
    assert sum(values[0] <= tick.get_position()[1] <= values[1] for tick in ticks) >= 3
    assert [float(tick.get_text()) for tick in ticks] == pytest.approx(
        [tick.get_position()[1] for tick in ticks]
    )


def test_a_letter_that_the_usual_font_lacks_comes_from_an_installed_one(tmp_path, monkeypatch):
    """STIX, which comes with matplotlib, stands in for a Korean font: it has a kana that DejaVu Sans lacks."""
    installed = [str(tmp_path / "damaged.ttf"), font_manager.findfont("STIXGeneral")]
    (tmp_path / "damaged.ttf").write_bytes(b"not a font")
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: installed)
    figure = drawn(tmp_path, "SAT の", lambda figure: figure.subplots())
    assert figure.texts[0].get_fontfamily()[-1] == "STIXGeneral"
