"""The report of a 15-year run, in headless Chromium."""

import re
import shutil

import numpy as np
import pytest

from deadband import sims

NAME = "</script><img src=x onerror=alert(1)>"
pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def life(tmp_path_factory):
    settings = {"duration": "15 yr", "spacecraft.MYSAT.propellant": "800 kg", "name": NAME}
    result = sims.run("starter", settings | {"products.drop": ["oem", "netcdf", "tle"]})
    result.write(folder := tmp_path_factory.mktemp("life"))
    return result, folder / "report.html"


@pytest.fixture(scope="module")
def page(life):
    """Whatever a test does with it, the page must raise no error and ask for no other file."""
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as driver:
        page, faults = driver.chromium.launch(executable_path=chromium).new_page(offline=True), []
        for event in ("pageerror", "dialog", "request"):
            page.on(event, lambda each: faults.append(getattr(each, "url", each)))
        page.goto(life[1].as_uri())
        yield page
        assert [each for each in faults if not str(each).startswith("data:")] == [life[1].as_uri()]


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def span(page):
    return np.array(page.inner_text("#timeline-span").removesuffix(" UTC").split(" to "), "datetime64[ms]")


def place(page, time):
    """On the screen, in the upper panel."""
    box, (start, stop) = page.locator("canvas").bounding_box(), span(page)
    return box["x"] + 84 + (box["width"] - 118) * float((time - start) / (stop - start)), box["y"] + 60


def test_fifteen_years_take_under_five_megabytes(life):
    assert life[1].stat().st_size < 5e6


def test_it_zooms_from_the_whole_life_to_a_day(page):
    press(page, "All")
    start, stop = span(page)
    assert str(start).startswith("2025-01-01") and str(stop).startswith("2040-01-01")
    press(page, "Day")
    start, stop = span(page)
    assert stop - start == np.timedelta64(1, "D")
    press(page, "Later")
    assert span(page)[0] - start == np.timedelta64(12, "h")


def test_a_burn_shows_the_figures_of_its_row_and_a_name_stays_text(page, life):
    burns = life[0].burns
    burn = burns[burns.purpose == "north-south"].iloc[300]
    start = np.datetime64(str(burn.start_utc)[:23].removesuffix("+00:"), "ms")
    press(page, "All")
    page.locator("canvas").scroll_into_view_if_needed()
    for hours in (2400, 48):
        page.mouse.move(*place(page, start - np.timedelta64(hours, "h")))
        page.mouse.down()
        page.mouse.move(*place(page, start + np.timedelta64(hours, "h")))
        page.mouse.up()
    page.mouse.move(*place(page, start))
    tip = page.inner_text("#timeline-tip")
    assert tip.startswith(f"{NAME}: north-south\n{str(start).replace('T', ' ')} UTC")
    shown = [
        float(re.search(rf"{word} (\S+)", tip)[1]) for word in ("Delta-v:", "normal", "Propellant:", "after:")
    ]
    assert shown == pytest.approx(
        [burn.delta_v_m_s, burn.dv_normal_m_s, burn.propellant_kg, burn.mass_kg], rel=1e-3
    )
    assert NAME in page.inner_text("#timeline-legend") and not page.locator("img[src=x]").count()


def test_it_prints_without_its_buttons_and_within_the_paper(page):
    press(page, "All")
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 703, "height": 1000})  # A4, less the margins
    assert page.locator("canvas").is_visible() and not page.locator("#timeline-buttons").is_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= 703
    assert 3 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 12
    page.emulate_media(media="screen")
