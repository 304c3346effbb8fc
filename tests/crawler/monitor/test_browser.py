"""A real daemon, crawling the stand-in, seen in Chromium. The screenshots are left in pytest's folder."""

import subprocess
from contextlib import asynccontextmanager

import networkx as nx
import pytest
from playwright.async_api import async_playwright, expect

from tests.crawler.monitor.support import HOSTILE, OUTPROBE, add_hostile_host, daemon, program, wait_until
from tests.servers import Fediverse, Host, State, json_reply, text_reply

pytestmark = pytest.mark.slow

# A wait ends when its condition holds. This limit is only there to end a failing test.
PATIENCE_MILLISECONDS = 60_000
expect.set_options(timeout=PATIENCE_MILLISECONDS)

# Chromium can reach nothing but the daemon.
FLAGS = [
    "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-sync",
    "--disable-component-update", "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]  # fmt: skip
HOSTS = [
    Host(), Host(), Host("pleroma"), Host("akkoma"), Host(closed_api=True), Host("gotosocial"),
    Host(dead=True), Host(), Host(),
]  # fmt: skip
SPILLS = """() => [...document.querySelectorAll('html, section')]
    .filter(box => box.scrollWidth > box.clientWidth).map(box => box.id || box.tagName)"""


def hostile_replies(fediverse):
    def reply(request):
        if request.host in fediverse.hosts[-2:] and request.path == "/nodeinfo/2.0":
            return json_reply({"software": {"name": HOSTILE}})
        if request.host == fediverse.hosts[-1] and request.path.startswith("/api/"):
            return text_reply(HOSTILE, 503)
        return None

    return reply


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    program("chromium")
    return tmp_path_factory.mktemp("browser") / "crawl.db"


@pytest.fixture(scope="module")
def running(database):
    states = {node: State(hidden=True) for node in range(10, 3_000, 7)}
    states |= {node: State(opt_out="#nobot") for node in range(11, 3_000, 40)}
    graph = nx.barabasi_albert_graph(3_000, 4, seed=1)
    with Fediverse(graph, HOSTS, states=states, limits=False, log=False) as fediverse:
        fediverse.intercept = hostile_replies(fediverse)
        options = [
            "--source=mastodon", "--allow-private", "--contact=a@example.org", "--rate=2000/1s", "--batch=12",
            "--budget=20000", "--budget-per=600/1d", "--seed", fediverse.handle(0), "--seed", HOSTILE,
        ]  # fmt: skip
        with daemon(database, *options) as started:
            wait_until(lambda: started.get("status").json()["activity"] == "waiting for the allowance")
            add_hostile_host(database)
            add_hostile_host(database, "w" * 300)
            wait_until(lambda: "w" * 100 in started.get("").text)
            yield started


@asynccontextmanager
async def visiting(url, width=1280, **options):
    """Fails if the page asks for anything but itself, or if the browser has any complaint about it."""
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=program("chromium"), args=FLAGS)
        page = await browser.new_page(viewport={"width": width, "height": 700}, **options)
        page.set_default_timeout(PATIENCE_MILLISECONDS)
        asked = set()
        complaints = []
        page.on("request", lambda request: asked.add(request.url.partition("?")[0]))
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", complaints.append)
        await page.goto(url)
        yield page
        await browser.close()
    assert (asked, complaints) == ({url.partition("?")[0]}, [])


async def check_contents(page, status):
    await expect(page).to_have_title("crawl.db · outprobe")
    await expect(page.locator("#nodes .figure")).to_have_text(f"{status['nodes']:,}")
    await expect(page.locator("#state")).to_have_text("waiting for the allowance")
    await expect(page.locator("script, img")).to_have_count(0)
    await expect(page.locator("#hosts").get_by_text(HOSTILE)).to_have_count(3)
    await expect(page.locator("#seeds th")).to_have_text(HOSTILE)
    await expect(page.locator("#hosts tbody tr")).to_have_count(len(status["hosts"]))
    await expect(page.locator("#hosts")).to_contain_text("login required")
    await expect(page.locator("#lists")).to_contain_text("hidden")
    curve, frame = [await page.locator(f"#growth {part}").bounding_box() for part in ("polyline", ".plot")]
    assert 0.6 * frame["width"] < curve["width"] < frame["width"]
    assert 0.4 * frame["height"] < curve["height"] < frame["height"]


@pytest.mark.parametrize(
    ("scheme", "background"), [("light", "rgb(244, 245, 247)"), ("dark", "rgb(16, 19, 24)")]
)
async def test_the_page_at_every_width(running, database, scheme, background):
    async with visiting(f"{running.url}?paused", color_scheme=scheme) as page:
        await expect(page.locator("body")).to_have_css("background-color", background)
        for width in (320, 390, 768, 961, 1280):
            await page.set_viewport_size({"width": width, "height": 700})
            await page.screenshot(path=database.with_name(f"{scheme}-{width}.png"), full_page=True)
            assert await page.evaluate(SPILLS) == [], width
            await check_contents(page, running.get("status").json())


async def test_the_report_needs_no_daemon_and_no_script(running, database):
    out = database.with_name("report.html")
    subprocess.run([*OUTPROBE, "report", database, out], check=True)  # noqa: ASYNC221
    async with visiting(out.as_uri(), java_script_enabled=False) as page:
        await check_contents(page, running.get("status").json())


async def test_the_page_refreshes_and_keeps_its_place(running, database):
    async with visiting(running.url) as page:
        await page.evaluate("scrollTo(0, 300)")
        add_hostile_host(database, "latecomer")
        await expect(page.locator("#hosts")).to_contain_text("host latecomer")
        await page.wait_for_load_state()
        assert await page.evaluate("scrollY") == 300
        await page.get_by_role("link", name="Stop reloading").click()
        await expect(page.get_by_role("link", name="Keep it current")).to_be_visible()
        await expect(page.locator("meta[http-equiv=refresh]")).to_have_count(0)
