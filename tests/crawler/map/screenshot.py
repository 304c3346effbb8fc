"""Takes the manual's picture of a map: python -m tests.crawler.map.screenshot MAP.html OUT.png"""

import argparse
import asyncio
from pathlib import Path

from PIL import Image

from tests.crawler.monitor.test_browser import visiting


async def take(page_file, out, *, select=None, scheme="dark", width=1200, height=780):
    async with visiting(page_file.absolute().as_uri(), color_scheme=scheme) as page:
        await page.set_viewport_size({"width": width, "height": height})
        if select:
            await page.fill("#search", select)
            await page.press("#search", "Enter")
            await page.locator("#search").blur()
        await page.evaluate("viewer.refit()")
        await page.screenshot(path=out)

    with Image.open(out) as image:
        smaller = image.quantize(method=Image.Quantize.FASTOCTREE)
    smaller.save(out, optimize=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--select", help="an account whose card is to be open")
    parser.add_argument("--scheme", choices=["dark", "light"], default="dark")
    given = parser.parse_args()
    asyncio.run(take(given.map, given.out, select=given.select, scheme=given.scheme))
