"""The HTML report in a real headless Chromium."""

import os
import shutil

import pytest

from pyregions.cli import main

from ..helpers import CASES, PACK
from .test_pictures import AWKWARD

playwright = pytest.importorskip("playwright.sync_api")
CHROMIUM = os.environ.get("CHROMIUM") or next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="no Chromium on the PATH")
SHOWN = ".function:not([hidden])"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    (folder / "<i>.py").write_text(AWKWARD.replace("def f", "def awkward"))
    targets = [PACK, CASES / "finally_copies.py", folder / "<i>.py"]
    assert main([*map(str, targets), "--format", "html", "-o", str(folder / "report.html")]) == 0
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(
            executable_path=CHROMIUM, args=["--disable-background-networking"]
        )
        yield browser, (folder / "report.html").as_uri()
        browser.close()


@pytest.fixture
def page(report):
    browser, address = report
    page, problems, requests = browser.new_page(), [], []
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", problems.append)
    page.on("request", lambda request: requests.append(request.url))
    page.goto(f"{address}#pack")
    yield page
    page.close()
    assert (problems, requests) == ([], [address])


def lines(page, light):
    return [
        int(e.get_attribute("data-line")) for e in page.query_selector_all(f"{SHOWN} .line.{light}")
    ]


def texts(page, selector):
    return [
        " ".join(text.split()) for text in page.locator(f"{SHOWN} {selector}").all_text_contents()
    ]


def test_a_line_lights_its_block_region_conditions_and_definitions(page):
    page.click(f'{SHOWN} [data-line="5"]')
    assert texts(page, ".node.chosen") == ["5 total += size"]
    assert texts(page, ".node.deciding") == ["4 if size <= limit:"]
    assert texts(page, ".tree .chosen") == ["block 5"]
    assert (lines(page, "deciding"), lines(page, "defining")) == ([4], [2, 3, 5])
    assert "line 4: size <= limit is true" in texts(page, ".details p")


def test_blocks_regions_and_variables_can_be_selected(page):
    page.click(f"{SHOWN} .node:has-text('return total')")
    assert (lines(page, "chosen"), lines(page, "together")) == ([6], [2, 3])
    page.click(f"{SHOWN} .tree button:has-text('loop')")
    assert (lines(page, "chosen"), texts(page, ".cluster.chosen")) == ([3, 4, 5], ["loop 3-5"])
    page.click(f'{SHOWN} [data-variable="limit"]')
    assert (lines(page, "chosen"), texts(page, ".name.chosen")) == ([1, 4], ["limit", "limit"])


def test_the_keyboard_does_it_all(page):
    for key in "/", "a", "w", "k", "Enter":
        page.keyboard.press(key)
    page.wait_for_selector(f"{SHOWN} h1:has-text('awkward')")
    assert page.url.endswith("#awkward")
    assert page.locator("#functions a:visible").all_text_contents() == ["awkward"]
    page.focus(f"{SHOWN} .line")
    for key in "ArrowDown", "ArrowDown":
        page.keyboard.press(key)
    assert (lines(page, "chosen"), lines(page, "deciding")) == ([3], [2])
    assert not page.is_visible(f"{SHOWN} .instructions")
    page.keyboard.press("b")
    assert page.is_visible(f"{SHOWN} .instructions")
    page.keyboard.press("Escape")
    assert lines(page, "chosen") == []


def test_source_text_stays_text(page):
    page.click("#functions a:has-text('awkward')")
    page.click(f'{SHOWN}:has-text("awkward") [data-line="3"]')
    test = AWKWARD.splitlines()[1].strip()[3:-1]
    assert f"line 2: {test} is true" in texts(page, ".details p")
    assert page.locator("i, .source b, svg b").count() == 0


def test_every_copy_of_a_finally_line_is_lit_in_the_dark_too(page):
    page.emulate_media(color_scheme="dark")
    page.click("#functions a:text-is('f')")
    page.click(f'{SHOWN} [data-line="11"]')
    assert texts(page, ".node.chosen") == ["11 log.append(state)"] * 2
    assert page.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(13, 17, 23)"
