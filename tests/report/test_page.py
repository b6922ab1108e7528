"""The HTML report in a real headless Chromium."""

import os
import shutil

import pytest

from pyregions.cli import main

from ..cover.recorded import covered
from ..helpers import CASES, PACK
from .test_pictures import AWKWARD, LOAD

playwright = pytest.importorskip("playwright.sync_api")
CHROMIUM = os.environ.get("CHROMIUM") or next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="no Chromium on the PATH")
SHOWN = ".function:not([hidden])"
QUIET = "gpu", "quic", "background-networking", "component-update", "sync"
LONG = (
    "def long(a, b):\n    if a and not b:\n        if b:\n"
    f"            a = [{', '.join(['b + 1'] * 40)}]\n" + "    if a():\n        return b\n" * 30
)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    (folder / "<i>.py").write_text(AWKWARD.replace("def f", "def awkward"))
    (folder / "long.py").write_text(LONG)
    targets = [PACK, LOAD, CASES / "finally_copies.py", folder / "<i>.py", folder / "long.py"]
    assert main([*map(str, targets), "--format", "html", "-o", str(folder / "report.html")]) == 0
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(
            executable_path=CHROMIUM, args=[f"--disable-{each}" for each in QUIET]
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


def visit(page, name):
    page.click(f"#functions a:text-is('{name}')")
    page.wait_for_selector(f"{SHOWN} h1:has-text('{name}(')")


def box(page, selector):
    return page.locator(f"{SHOWN} {selector}").first.bounding_box()


def test_a_line_lights_its_node_statement_conditions_and_definitions(page):
    page.click(f'{SHOWN} .line[data-line="5"]')
    assert texts(page, ".node.chosen") == ["5 total += size"]
    assert texts(page, ".node.deciding") == ["3 for size in items", "4 if size <= limit"]
    assert texts(page, ".tree .chosen") == ["if size <= limit 4-5"]
    assert (lines(page, "deciding"), lines(page, "defining")) == ([3, 4], [2, 3, 5])


def test_a_line_runs_under_headers_unless_it_has_left(page):
    visit(page, "load")
    page.click(f'{SHOWN} .line[data-line="12"]')
    assert texts(page, ".details h3")[:2] == ["runs under", "unless it has left at"]
    assert texts(page, ".reason")[:2] == [
        "5for line in read(path) has a next item",
        "3return {} when not path",
    ]
    assert (lines(page, "deciding"), lines(page, "skipping")) == ([5], [3, 10, 11])
    assert texts(page, '.line[data-line="12"] .when') == ["unless 10, 11"]


def test_nodes_statements_and_variables_can_be_selected(page):
    page.click(f"{SHOWN} .node:has-text('return total')")
    assert (lines(page, "chosen"), lines(page, "together")) == ([6], [2, 3])
    page.click(f"{SHOWN} .tree button:has-text('for size')")
    assert (lines(page, "chosen"), texts(page, ".cluster.chosen")) == ([3, 4, 5], ["for 3-5"])
    page.click(f"{SHOWN} .variables button:text-is('limit')")
    assert (lines(page, "chosen"), texts(page, ".name.chosen")) == ([1, 4], ["limit", "limit"])
    visit(page, "load")
    page.click(f"{SHOWN} .cluster.open text:text-is('if 9-10')")
    assert lines(page, "chosen") == [9, 10]
    assert texts(page, ".details p")[:2] == ["lines 9-10 · ↑ raise at 10", "in: strict"]


def test_a_test_is_one_node_until_it_is_opened(page):
    visit(page, "long")
    page.click(f'{SHOWN} .line[data-line="2"]')
    assert texts(page, ".node.chosen") == ["2 if a and not b"]
    page.click(f"{SHOWN} .opener")
    assert texts(page, ".node.chosen") == ["2 a?", "2 not b?"]
    page.keyboard.press("o")
    assert texts(page, ".node.chosen") == ["2 if a and not b"]


@pytest.mark.parametrize("width", [1280, 400])
def test_the_graph_fits_its_pane_and_zooms(page, width):
    page.set_viewport_size({"width": width, "height": 700})
    visit(page, "long")
    pane, fitted = box(page, ".graph"), box(page, ".graph svg")
    assert fitted["width"] <= pane["width"]
    assert page.evaluate("document.documentElement.scrollWidth") == width
    page.click(f"{SHOWN} [aria-label='Zoom in']")
    assert box(page, ".graph svg")["width"] > 1.2 * fitted["width"]
    page.click(f"{SHOWN} button:text-is('Whole')")
    assert box(page, ".graph svg")["height"] <= pane["height"]


def test_a_long_line_goes_on_below_its_own_first_word(page):
    visit(page, "long")
    words = page.locator(f'{SHOWN} .line[data-line="4"] .name')
    first, *rest = words.evaluate_all(
        "all => all.map(each => each.getBoundingClientRect().toJSON())"
    )
    assert rest[-1]["y"] > first["y"]
    assert min(word["x"] for word in rest) > first["x"]


def test_a_page_of_many_files_opens_at_the_most_complex_functions(page):
    page.evaluate("location.hash = ''")
    page.wait_for_selector("#index")
    assert page.locator("#ranked a").all_text_contents() == [
        "long",
        "load",
        "f",
        "pack",
        "awkward",
    ]
    page.click("#ranked a:text-is('load')")
    page.wait_for_selector(f"{SHOWN} h1:has-text('load')")
    assert not page.is_visible("#index")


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
    visit(page, "awkward")
    page.click(f'{SHOWN} .line[data-line="3"]')
    header = AWKWARD.splitlines()[1].strip()[:-1]
    assert f"2{header} is true" in texts(page, ".reason")
    assert texts(page, ".tree code")[1] == header
    assert texts(page, ".node.deciding") == [f"2 {header}"]
    assert page.locator("i, .source b, svg b, code b").count() == 0


def test_a_finally_is_one_node_in_the_dark_too(page):
    page.emulate_media(color_scheme="dark")
    visit(page, "f")
    page.click(f'{SHOWN} .line[data-line="11"]')
    assert texts(page, ".node.chosen") == ["finally11 log.append(state)"]
    assert page.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(13, 17, 23)"


def test_gaps_of_coverage_are_marked_in_the_source_and_on_the_chart(report, tmp_path):
    text = """
        def f(a, b):
        \tif a and not b == "<i>é":
        \t\treturn 1
        def unused(a):
            return a or 1
        f(0, 0), f(1, 0)
    """
    (tmp_path / "gaps.html").write_text(covered(tmp_path, text).to_html(), encoding="utf-8")
    page = report[0].new_page()
    page.goto((tmp_path / "gaps.html").as_uri())
    assert "unused never ran" in page.inner_text("#files")
    page.click("#hidden a")
    page.wait_for_selector(f"{SHOWN} .line.chosen")
    assert lines(page, "chosen") == [2]
    assert "".join(page.locator(f"{SHOWN} .line .gap").all_text_contents()) == 'b == "<i>é"'
    assert texts(page, ".gap-note") == ['b == "<i>é" never true. A test needs a true.']
    (node,) = texts(page, ".node.marked")
    assert 'not b == "<i>é"' in node
    assert texts(page, ".edge.marked") == ["false"]
    page.close()
