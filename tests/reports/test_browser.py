"""The page in Chromium."""

import pytest
from playwright.sync_api import sync_playwright

OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]

# Whatever sticks out of the window, other than the inside of a table that scrolls by itself.
STICKING_OUT = """() => [...document.querySelectorAll("main *")]
    .filter(e => !e.closest(".scroll table, svg svg"))
    .filter(e => { const box = e.getBoundingClientRect();
                   return box.left < -1 || box.right > innerWidth + 1 })
    .map(e => e.outerHTML.slice(0, 80))"""
SCROLLING = """(within) => [...document.querySelectorAll(within + " .scroll")]
    .filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.innerText.slice(0, 60))"""


@pytest.fixture(scope="module")
def browser(program):
    path = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=OFFLINE)


@pytest.mark.parametrize("language", ["ko", "en"])
@pytest.mark.parametrize("case", ["khfc", "hecm", "awkward"])
def test_the_page_is_quiet_and_fits_a_phone_and_a4(browser, reported, case, language):
    address = (reported(case).folder / f"review.{language}.html").as_uri()
    page = browser.new_page(viewport={"width": 360, "height": 740})
    requests, trouble = [], []
    page.on("request", lambda request: requests.append(request.url))
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda what: trouble.append(str(what)))
    page.goto(address)

    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.evaluate(STICKING_OUT) == []
    assert page.evaluate(SCROLLING, "#summary") == []
    assert page.locator("script").count() == 0
    assert page.locator(".plot > :not(svg)").count() == 0  # HTML within a chart would end it
    assert page.evaluate("document.fonts.ready.then(all => [...all][0].status)") == "loaded"

    page.emulate_media(media="print")
    page.set_viewport_size({"width": 680, "height": 1000})  # A4 within its margins
    assert page.evaluate(SCROLLING, "main") == []
    assert [url for url in requests if not url.startswith("data:")] == [address]
    assert trouble == []
    page.close()


def test_the_first_screen_has_the_finding_and_the_figures_without_scripts(browser, reported):
    page = browser.new_page(viewport={"width": 1280, "height": 720}, java_script_enabled=False)
    page.goto((reported("khfc").folder / "review.ko.html").as_uri())
    assert page.locator(".banner").bounding_box()["y"] == 0
    assert page.locator("#summary tbody tr").count() == 5
    cards = page.locator(".cards").bounding_box()
    assert page.locator(".overall").bounding_box()["y"] < cards["y"] < 720 - cards["height"]
    page.close()


@pytest.mark.parametrize("language", ["ko", "en"])
def test_a_phone_shows_the_deciding_columns_without_scrolling(browser, reported, language):
    page = browser.new_page(viewport={"width": 390, "height": 740})
    page.goto((reported("khfc").folder / f"review.{language}.html").as_uri())
    rights = page.locator("[class*=deciding-]").evaluate_all(
        "cells => cells.map(cell => cell.getBoundingClientRect().right)"
    )
    assert rights and max(rights) <= 390 - 14  # within the margin
    headings = page.locator('[id="e5.1"] thead th').evaluate_all(
        "cells => cells.map(cell => cell.getBoundingClientRect().left)"
    )
    assert sorted(range(len(headings)), key=headings.__getitem__)[:3] == [0, 4, 3]
    page.close()
