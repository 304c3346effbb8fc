"""The map and replay's report, seen in Chromium. The screenshots are left in pytest's folder."""

import pytest
from playwright.async_api import expect

from crawler.presentation.map import write_map
from crawler.replay.arena import Rules
from crawler.replay.report import write_report
from tests.crawler.monitor.support import HOSTILE
from tests.crawler.monitor.test_browser import SPILLS, visiting
from tests.crawler.replay.test_report import ROWS
from tests.crawler.summary.crawls import two_clubs

pytestmark = pytest.mark.slow

# The pixels that have one of the page's colours, and their middle on the screen.
PAINTED = """name => {
    const canvas = document.getElementById('picture'), box = canvas.getBoundingClientRect();
    const wanted = parseInt(getComputedStyle(canvas).getPropertyValue(name).slice(1), 16);
    const copy = new OffscreenCanvas(box.width, box.height), pen = copy.getContext('2d');
    pen.drawImage(canvas, 0, 0, copy.width, copy.height);
    const {data} = pen.getImageData(0, 0, copy.width, copy.height), found = [];
    for (let at = 0; at < data.length; at += 4)
        if ((data[at] << 16 | data[at + 1] << 8 | data[at + 2]) === wanted) found.push(at / 4);
    const one = found[found.length >> 1];
    return {count: found.length, x: box.x + one % copy.width, y: box.y + Math.floor(one / copy.width)};
}"""
# Whether the middle of the largest disc has that colour.
CELEBRITY_HAS = """name => {
    const {x, y} = viewer.discOf(viewer.largestFirst[0]), density = viewer.canvas.width / viewer.camera.width;
    const pen = new OffscreenCanvas(1, 1).getContext('2d');
    pen.drawImage(viewer.canvas, -Math.round(density * x), -Math.round(density * y));
    const {data} = pen.getImageData(0, 0, 1, 1);
    const wanted = parseInt(getComputedStyle(viewer.canvas).getPropertyValue(name).slice(1), 16);
    return (data[0] << 16 | data[1] << 8 | data[2]) === wanted;
}"""


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    path = tmp_path_factory.mktemp("map") / "map.html"
    write_map(two_clubs(path.with_name("crawl.db"), members=False), path, 0)
    return path


async def until_painted(page, colour, condition):
    await page.wait_for_function(f"() => ({PAINTED})('{colour}').count {condition}", polling=100)
    return await page.evaluate(PAINTED, colour)


@pytest.mark.parametrize("scheme", ["light", "dark"])
async def test_the_map_at_every_width(out, scheme):
    async with visiting(out.as_uri(), color_scheme=scheme) as page:
        for width in (320, 390, 820, 1280):
            await page.set_viewport_size({"width": width, "height": 700})
            await page.screenshot(path=out.with_name(f"{scheme}-{width}.png"), full_page=True)
            assert await page.evaluate(SPILLS) == [], width
            for colour in ("--c1", "--c2"):
                await until_painted(page, colour, "> 10")


async def test_hover_zoom_search_colours_and_saving(out):
    async with visiting(out.as_uri()) as page:
        disc = await until_painted(page, "--c2", "> 10")
        await page.mouse.move(disc["x"], disc["y"])
        await expect(page.locator("#tip")).to_contain_text("@b.example")
        await page.mouse.wheel(0, -200)
        await until_painted(page, "--c2", f"> {1.2 * disc['count']}")

        await page.fill("#search", "nobody")
        await expect(page.locator("#matches")).to_have_text(
            "No match. The crawl has not seen such an account, or it opted out."
        )
        await page.fill("#search", "<SCRIPT>")
        await page.press("#search", "Enter")
        await expect(page.locator("#card")).to_contain_text(HOSTILE)
        await expect(page.locator("#card")).to_contain_text("4 seen, 1,000,003 reported")
        await expect(page.locator("img")).to_have_count(0)
        await expect(page).to_have_title("crawl.db · outprobe")

        await page.get_by_role("button", name="Fit").click()
        assert await page.evaluate(CELEBRITY_HAS, "--c1")
        await page.get_by_label("Colour by").select_option("host")
        assert await page.evaluate(CELEBRITY_HAS, "--c2")  # it is on the second server
        await page.get_by_role("button", name="a.example").click()
        await until_painted(page, "--c2", "== 0")
        async with page.expect_download() as saving:
            await page.get_by_role("button", name="Save PNG").click()
        assert (await (await saving.value).path()).read_bytes().startswith(b"\x89PNG")


async def test_replay_s_report_is_legible_on_a_phone(tmp_path):
    write_report(tmp_path / "replay.html", ROWS, Rules())
    async with visiting((tmp_path / "replay.html").as_uri(), width=320) as page:
        assert await page.evaluate(SPILLS) == []
        await expect(page.locator("#verdict h2")).to_be_in_viewport()
        assert (await page.locator(".plot text").first.bounding_box())["height"] >= 11
