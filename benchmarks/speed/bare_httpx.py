"""The ceiling: fetches and parses the URLs in a file, and keeps nothing."""

import asyncio
import json
import sys
from pathlib import Path

import httpx


async def main(urls: list[str]) -> None:
    waiting = iter(urls)
    async with httpx.AsyncClient(trust_env=False) as client:

        async def work() -> None:
            for url in waiting:
                (await client.get(url)).raise_for_status().json()

        await asyncio.gather(*(work() for _ in range(8)))
    print(json.dumps({"requests": len(urls), "nodes": 0}))


if __name__ == "__main__":
    asyncio.run(main(Path(sys.argv[1]).read_text().split()))
