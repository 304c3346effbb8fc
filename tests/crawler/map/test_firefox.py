"""The map's main jobs, done in Firefox. The screenshot is left in pytest's folder."""

import base64

import pytest

from crawler import open_crawl
from tests.crawler.map import crawls
from tests.crawler.map.crawls import PARTIES, PERSIAN, handle, parliament
from tests.crawler.map.firefox import DOWN, ENTER, ESCAPE, LEFT, firefox
from tests.crawler.map.test_browser import PAINTED
from tests.crawler.map.test_jobs import DISCS, GRAPH
from tests.crawler.monitor.support import wait_until
from tests.crawler.monitor.test_browser import SPILLS

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("firefox")


@pytest.fixture(scope="module")
def browser(folder):
    open_crawl(parliament(folder / "crawl.db")).map(folder / "map.html", colour="party")
    with firefox(folder) as started:
        started.call("SetWindowRect", width=1280, height=860)
        yield started


@pytest.fixture
def page(browser, folder):
    browser.call("Navigate", url=(folder / "map.html").as_uri())
    return browser


def disc(page, node):
    return page.evaluate(f"({DISCS})(['{handle(node)}'])[0]")


def painted(page, colour):
    return page.evaluate(f"({PAINTED})('{colour}').count")


def test_an_account_is_found_and_leads_on(page, folder):
    page.fill("#search", PERSIAN + ENTER)
    assert page.texts("#card-name bdi") == [PERSIAN, handle(1)]
    mutual = set(GRAPH.successors(1)) & set(GRAPH.predecessors(1))
    assert set(page.texts("#mutual .note:is(bdi)")) == set(map(handle, mutual))
    screenshot = page.call("TakeScreenshot", full=False)["value"]
    (folder / "card.png").write_bytes(base64.b64decode(screenshot))

    onward = page.texts("#mutual button")[0]
    page.click("#mutual button")
    assert page.texts("#card-name") == [onward]
    assert page.evaluate(f"({SPILLS})()") == []

    page.fill("#search", "reporter")
    assert "no member" in page.texts("#matches")[0]
    page.click("h1")
    assert page.evaluate("document.getElementById('matches').hidden")


def test_the_pointer_and_the_keyboard(page):
    before = disc(page, 130)
    page.type("#picture", LEFT)
    moved = disc(page, 130)
    assert moved["x"] > before["x"]
    page.click_at(moved["x"], moved["y"])
    assert page.texts("#card-name bdi") == [crawls.name(130), handle(130)]

    page.type("#card-close", ESCAPE)
    assert page.evaluate("[document.getElementById('card').hidden, document.activeElement.id]") == [
        True,
        "picture",
    ]
    page.fill("#search", "mp14" + DOWN + ENTER)
    assert page.texts("#card-name") == page.texts("#match-1")


def test_colours_time_and_saving(page, folder):
    assert painted(page, "--c1") > 10
    page.click("#legend button:nth-child(2)")
    assert painted(page, "--c1") == 0
    page.click("#colouring option:nth-child(2)")
    assert page.texts("#legend button")[1] == "2 · Conservative{0} of {0}".format(PARTIES["Conservative"])

    page.type("#time", LEFT)
    ties = sum(month < 11 for _, _, month in GRAPH.edges(data="month"))
    assert page.texts("#time-words") == [f"{ties:,} ties at the end of 2024-11-17"]

    for name, mark in (("png", b"IEND"), ("svg", b"Picked party: Conservative")):
        page.click(f"#save-{name}")
        file = folder / f"map.{name}"
        wait_until(lambda file=file, mark=mark: file.exists() and mark in file.read_bytes())
