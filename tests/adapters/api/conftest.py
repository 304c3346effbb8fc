import pytest

import crawler

LIVE = {"contact": "me@example.org", "allow_private": True}


@pytest.fixture
def crawl(tmp_path, clock):
    """Crawls a server by a description's text, or by a shipped one's name. A second call resumes."""

    async def run(server, description=None, **settings):
        source = {"source": f"api:{description}", "source_options": {"url": server.url}}
        if description is None or "\n" in description:
            file = tmp_path / "club.toml"
            file.write_text(description or server.description())
            source = {"source": f"api:{file}"}
        settings = {"budget": 2_000, "clock": clock, **LIVE, **source, **settings}
        return await crawler.crawl_async(tmp_path / "a.db", **settings)

    return run
