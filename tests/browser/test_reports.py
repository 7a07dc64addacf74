"""Every kind of report in headless Chromium, on a desktop, on a phone and on paper."""

import os
import shutil
from itertools import combinations

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import sam
from sam.demo import build
from sam.report.drawing import COLOURS

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
CLIPPED = """() => [...document.querySelectorAll("svg text")].filter((text) => {
    const [own, frame] = [text, text.closest("svg")].map((node) => node.getBoundingClientRect());
    const shown = own.width > 0 && text.getAttribute("opacity") !== "0";
    return shown && (text.textContent.endsWith("…") || own.left < frame.left - 2
        || own.right > frame.right + 2 || own.top < frame.top - 2 || own.bottom > frame.bottom + 2);
}).map((text) => text.textContent)"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    with sam.open(folder / "warehouse.duckdb") as warehouse:
        build(warehouse, folder)
    return folder


@pytest.fixture(scope="module")
def browser():
    if not (chromium := os.environ.get("CHROMIUM") or shutil.which("chromium")):
        pytest.fail("Install chromium, or set CHROMIUM to its path.")
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.mark.parametrize("width", [1100, 375])
def test_no_report_errs_fetches_overflows_or_clips(browser, folder, width):
    faults = []
    page = browser.new_page(viewport={"width": width, "height": 800}, offline=True)
    page.on("pageerror", lambda error: faults.append((page.url, str(error))))
    page.on("console", lambda message: faults.append((page.url, message.text)))
    page.on(
        "request", lambda request: request.is_navigation_request() or faults.append((page.url, request.url))
    )
    reports = sorted(folder.rglob("*.html"))
    for report in reports:
        page.goto(report.as_uri())
        page.evaluate("document.querySelectorAll('details').forEach((fold) => { fold.open = true; })")
        assert page.inner_text(".finding").strip()
        if page.evaluate("document.documentElement.scrollWidth") > width:
            faults.append((report.name, "wider than the screen"))
        faults += [(report.name, f"clipped: {text}") for text in page.evaluate(CLIPPED)]
    assert len(reports) > 10
    assert faults == []


def test_every_report_prints_within_the_page(browser, folder):
    page = browser.new_page(viewport={"width": 672, "height": 900}, offline=True)  # A4 less its margins
    page.emulate_media(media="print")
    too_wide = []
    for report in sorted(folder.rglob("*.html")):
        page.goto(report.as_uri())
        assert page.pdf(format="A4").startswith(b"%PDF")
        too_wide += [report.name] * (page.evaluate("document.documentElement.scrollWidth") > 672)
    assert too_wide == []


def test_a_table_sorts_by_its_figures(browser, folder):
    page = browser.new_page(offline=True)
    page.goto((folder / "reports" / "hewings-multipliers.html").as_uri())
    table = page.locator("details[open] table").first
    for first in ("Business services", "Transport"):
        table.locator("th button").nth(2).click()
        assert table.locator("tbody td").first.inner_text() == first


# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
VISION = {
    "protanopia": [
        [0.152286, 1.052583, -0.204868],
        [0.114503, 0.786281, 0.099216],
        [-0.003882, -0.048116, 1.051998],
    ],
    "deuteranopia": [
        [0.367322, 0.860646, -0.227968],
        [0.280085, 0.672501, 0.047413],
        [-0.01182, 0.04294, 0.968881],
    ],
    "tritanopia": [
        [1.255528, -0.076749, -0.178779],
        [-0.078411, 0.930809, 0.147602],
        [0.004733, 0.691367, 0.3039],
    ],
}


def cielab(colour, vision):
    rgb = np.array(list(bytes.fromhex(colour[1:]))) / 255
    linear = np.clip(
        np.array(vision) @ np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92), 0, 1
    )
    to_xyz = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
    xyz = to_xyz @ linear / to_xyz.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("vision", VISION)
def test_colour_blind_readers_can_tell_the_palette_apart(vision):
    seen = [cielab(colour, VISION[vision]) for colour in COLOURS]
    assert min(np.linalg.norm(a - b) for a, b in combinations(seen, 2)) > 10
