"""The jobs that a researcher has for a map, done in Chromium on the invented parliament."""

import re
from xml.etree import ElementTree

import networkx as nx
import pytest
from PIL import Image
from playwright.async_api import expect

from crawler import open_crawl
from tests.crawler.map import crawls
from tests.crawler.map.crawls import FAMILY_EMOJI, LONG_PARTY, PARTIES, PARTY_OF, PERSIAN, handle, parliament
from tests.crawler.map.test_browser import until_painted
from tests.crawler.map.test_map import crawl_of
from tests.crawler.monitor.support import HOSTILE, change
from tests.crawler.monitor.test_browser import SPILLS, visiting

pytestmark = pytest.mark.slow

GRAPH = crawls.follows()
SVG = "{http://www.w3.org/2000/svg}"
# Where each of these handles is on the screen.
DISCS = """handles => handles.map(handle => {
    const box = viewer.canvas.getBoundingClientRect();
    const disc = viewer.discOf(viewer.scene.names.indexOf(handle));
    return {x: box.x + disc.x, y: box.y + disc.y, radius: disc.radius};
})"""
SMALL_TARGETS = """() => [...document.querySelectorAll('#map :is(button, input, select, a, [role=option])')]
    .filter(each => each.offsetParent && Math.min(each.offsetWidth, each.offsetHeight) < 44)
    .map(each => each.outerHTML)"""


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    out = tmp_path_factory.mktemp("map") / "map.html"
    open_crawl(parliament(out.with_name("crawl.db"))).map(out, colour="party")
    return out.as_uri()


async def find(page, text):
    await page.fill("#search", text)
    await page.press("#search", "Enter")


async def discs(page, *nodes):
    return await page.evaluate(DISCS, list(map(handle, nodes)))


async def listed(page, kind):
    for more in await page.locator(f"#{kind} .more").all():
        await more.click()
    return set(await page.locator(f"#{kind} li bdi:last-child").all_text_contents())


async def saved(page, kind):
    async with page.expect_download() as saving:
        await page.get_by_role("button", name=f"Save {kind}").click()
    return await (await saving.value).path()


async def saved_svg(page):
    root = ElementTree.parse(await saved(page, "SVG")).getroot()
    return root, [re.sub("[\u2068\u2069]", "", text.text) for text in root.iter(f"{SVG}text")]


async def test_who_is_this_and_whom_do_they_follow(url):
    async with visiting(url) as page:
        (before,) = await discs(page, 60)
        await page.mouse.click(before["x"], before["y"])
        card = page.locator("#card")
        for words in (crawls.name(60), handle(60), "I work on markets.", "Conservative", "lower"):
            await expect(card).to_contain_text(words)
        await expect(card.get_by_role("link")).to_have_attribute("href", crawls.key(60))

        followed = set(GRAPH.successors(60))
        followers = set(GRAPH.predecessors(60))
        assert await listed(page, "mutual") == set(map(handle, followed & followers))
        assert await listed(page, "outgoing") == set(map(handle, followed - followers))
        assert await listed(page, "incoming") == set(map(handle, followers - followed))

        stage = await page.locator("#picture").bounding_box()
        card_left = (await card.bounding_box())["x"]
        for disc in await discs(page, 60, *followed, *followers):
            assert stage["x"] < disc["x"] < card_left
            assert stage["y"] < disc["y"] < stage["y"] + stage["height"]
        assert await page.evaluate("viewer.camera.zoom") != 1

        figure, _ = await saved_svg(page)
        heads = [head.get("fill") for head in figure.iter(f"{SVG}polygon")]
        assert heads.count("#0072b2") == len(followed - followers) > 0
        assert heads.count("#c25400") == len(followers - followed) > 0

        onward = min(followed - followers)
        await card.get_by_role("button", name=handle(onward)).click()
        await expect(page.locator("#card-name")).to_contain_text(handle(onward))
        await expect(page.locator("#card-name")).to_be_focused()
        assert handle(60) in await listed(page, "incoming")


async def test_search(url):
    spellings = {
        "https://parl.example/@mp17": 17,
        "https://other.example/@mp19@parl.example/1234?x=1": 19,
        "https://town.example/users/mp18/": 18,
        "@MP1@parl.example": 1,
        "mp10": 10,
        FAMILY_EMOJI: 2,
        PERSIAN: 1,
        "frank chloe": 28,
        PERSIAN.replace("\u200c", " ").replace("\u06cc", "\u064a"): 1,
    }
    async with visiting(url) as page:
        for spelling, node in spellings.items():
            await find(page, spelling)
            await expect(page.locator("#card-name")).to_have_text(crawls.name(node) + handle(node))

        await page.fill("#search", "green")
        await expect(page.locator("#match-count")).to_have_text(f"The first 8 of {PARTIES['Green']} matches")
        await page.get_by_role("option", name="Show more").click()
        await expect(page.locator("#match-list li")).to_have_count(PARTIES["Green"])
        await page.click("h1")
        await expect(page.locator("#matches")).to_be_hidden()

        await find(page, crawls.key(crawls.REPORTER))
        await expect(page.locator("#matches")).to_contain_text("it is no member (excluded by decision)")
        await find(page, handle(crawls.SHY))
        await expect(page.locator("#match-count")).to_contain_text("No match")

        await find(page, "mp3")
        await expect(page.locator("#card-name")).to_contain_text(HOSTILE + "\\u202e")
        await expect(page.locator(".bio")).to_have_text(HOSTILE)
        await expect(page.locator("#card a, img")).to_have_count(0)  # its key is a script's address


async def test_what_the_picture_says(url):
    async with visiting(url) as page:
        legend = page.locator("#legend button")
        await expect(legend.locator(".note")).to_have_text(list(map(str, PARTIES.values())))
        await expect(page.get_by_role("heading", name="Follows by party")).to_be_visible()
        # The count stands to the right of a Hebrew label, as it does of any other.
        label, count = [await part.bounding_box() for part in await legend.last.locator("span").all()]
        assert label["x"] < count["x"]

        await legend.nth(2).click()
        await until_painted(page, "--c1", "== 0")
        await page.get_by_label("Colour by").select_option("chamber")
        await expect(page.locator("#pick")).to_contain_text("party: Green")
        upper = [node for node in GRAPH if node % 4]
        greens = sum(PARTY_OF[node] == "Green" for node in upper)
        await expect(legend.first).to_have_text(f"upper{greens} of {len(upper)}")
        await expect(page.get_by_role("heading", name="Follows by chamber")).to_be_visible()
        await expect(page.get_by_role("heading", name="Follows by party")).to_be_hidden()

        hub, celebrity = await discs(page, 0, 5)
        assert hub["radius"] < celebrity["radius"]
        await page.get_by_label("Size by").select_option("PageRank")
        hub, celebrity = await discs(page, 0, 5)
        assert hub["radius"] > celebrity["radius"]

        early = [(a, b) for a, b, month in GRAPH.edges(data="month") if month <= 2]
        await page.click("#pick")
        await page.fill("#time", "2")
        await expect(page.locator("#time-words")).to_have_text(f"{len(early)} ties at the end of 2024-03-17")
        figure, texts = await saved_svg(page)
        assert len(figure.findall(f"{SVG}path")) == len(early)
        assert f"Earlier state: {len(early)} ties" in " ".join(texts)
        await find(page, "mp0")
        neighbours = set().union(*[await listed(page, kind) for kind in ("mutual", "outgoing", "incoming")])
        assert neighbours == {handle(a + b) for a, b in early if 0 in (a, b)}


async def test_a_saved_figure_explains_itself(url):
    async with visiting(url) as page:
        figure, texts = await saved_svg(page)
        key = texts[texts.index("Colour: party") :]
        assert key[1:5] == ["Labour", "50", "Conservative", "40"]
        assert key[9].endswith("…") and LONG_PARTY.startswith(key[9][:-1])
        assert {"Size: followers", "5,000", "20,000"} <= set(key)
        assert texts[-1].startswith("All 150 members")

        with Image.open(await saved(page, "PNG")) as image:
            assert image.size == (3 * int(figure.get("width")), 3 * int(figure.get("height")))
            margin = image.convert("RGB").crop((image.width - 3 * 290, 0, image.width, image.height))
            assert (0x2F, 0x7E, 0xD8) in {colour for _, colour in margin.getcolors(2**20)}


async def test_many_communities_in_a_graph_without_direction(tmp_path):
    out = tmp_path / "map.html"
    open_crawl(crawl_of(tmp_path / "crawl.db", nx.ring_of_cliques(20, 8))).map(out)
    async with visiting(out.as_uri()) as page:
        first, second = [await page.locator("#legend .label").nth(at).bounding_box() for at in (0, 1)]
        assert first["y"] + first["height"] <= second["y"]

        await find(page, "20")
        await expect(page.locator(".neighbours h3")).to_have_text([re.compile("Tied to7$")])
        figure, texts = await saved_svg(page)
        assert texts[texts.index("6 more, in muted colours") + 1] == "48"
        assert figure.find(f"{SVG}polygon") is None


async def test_the_keyboard_does_it_all_and_never_loses_the_focus(url):
    async with visiting(url) as page:

        async def press(*keys):
            for key in keys:
                await page.keyboard.press(key)
                assert await page.evaluate("document.activeElement.closest('#map') !== null"), key

        await press("/", *"mp14")
        third = await page.locator("#match-2").text_content()
        await press("ArrowDown", "ArrowDown", "ArrowDown", "ArrowUp", "Enter")
        await expect(page.locator("#card-name")).to_have_text(third)

        await press("Tab")
        await expect(page.locator("#picture")).to_be_focused()
        one, other = await discs(page, 0, 60)
        await press("ArrowLeft", "ArrowUp")
        (moved,) = await discs(page, 0)
        assert moved["x"] > one["x"] and moved["y"] > one["y"]
        await press("+")
        closer = await discs(page, 0, 60)
        assert closer[0]["x"] - closer[1]["x"] == pytest.approx(1.6 * (one["x"] - other["x"]))

        await press(*["Tab"] * 6, "Enter")  # past the three buttons, the cross and the link, to a neighbour
        await expect(page.locator("#card-name")).not_to_have_text(third)
        await press("Escape")
        await expect(page.locator("#card")).to_be_hidden()
        await expect(page.locator("#picture")).to_be_focused()
        await press("0", "Enter")
        await expect(page.locator("#card")).to_be_visible()

        await page.locator("#legend button").first.focus()
        await press("Escape", "Enter", "Shift+Tab")
        await expect(page.locator("#pick")).to_be_focused()
        await press("Enter")
        await expect(page.locator("#pick")).to_be_hidden()


async def test_on_a_phone(url):
    async with visiting(url, width=320, has_touch=True, is_mobile=True) as page:
        search = await page.locator("#search").bounding_box()
        assert search["y"] < (await page.locator("#picture").bounding_box())["y"]
        await page.fill("#search", "ada")
        assert await page.evaluate(SMALL_TARGETS) == []

        await page.tap("#match-0")
        await expect(page.locator("#card-name")).to_be_in_viewport()
        assert await page.evaluate(SMALL_TARGETS) == []
        assert await page.evaluate(SPILLS) == []

        await page.tap("#fit")
        (disc,) = await discs(page, 130)
        await page.touchscreen.tap(disc["x"], disc["y"])
        await expect(page.locator("#card-name")).to_contain_text(handle(130))


async def test_odd_names_and_addresses_from_bluesky(tmp_path):
    database = parliament(tmp_path / "crawl.db")
    change(database, "UPDATE nodes SET key = 'did:plc:abc' WHERE id = 4")
    for node, name in ((4, "Wolfeschlegel" * 12), (5, "ח\u05f4כ לוי")):
        change(database, "UPDATE attribute_values SET value = ? WHERE value = ?", name, crawls.name(node))
    open_crawl(database).map(tmp_path / "map.html")

    async with visiting((tmp_path / "map.html").as_uri()) as page:
        await page.fill("#search", "@")
        await expect(page.locator("#matches")).to_be_hidden()

        await find(page, "at://did:plc:abc/app.bsky.feed.post/3k")
        await expect(page.locator("#card-name")).to_contain_text("Wolfeschlegel")
        await expect(page.locator("#card-body dl").first).not_to_contain_text("Wolfeschlegel")

        await find(page, 'ח"כ')
        await expect(page.locator("#card-name")).to_contain_text(handle(5))


async def test_a_pseudonymised_map_works_and_its_figure_names_nobody(tmp_path):
    out = tmp_path / "map.html"
    open_crawl(parliament(tmp_path / "crawl.db")).map(out, pseudonymise=True, keep="party")
    async with visiting(out.as_uri()) as page:
        await find(page, handle(0))
        await expect(page.locator("#match-count")).to_have_text("No match. This map has pseudonyms only.")
        await find(page, "liberal")
        await expect(page.locator("#card-name")).to_have_text(re.compile("^p[0-9a-f]{20}$"))
        await expect(page.locator("#card dt")).to_have_text(
            ["party", "community", "followers", "following", "PageRank"]
        )
        await expect(page.locator("#card a")).to_have_count(0)
        _, texts = await saved_svg(page)
        assert "1 · Labour" in texts
        assert [text for text in texts if "@" in text or "Berg" in text] == []
