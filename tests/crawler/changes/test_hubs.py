"""A hub's first reading shares the budget with the lists that are already watched."""

import pytest

from tests.crawler.changes.network import DAY, HOUR, PAGE, Network
from tests.crawler.crawling import running

SMALL = [f"m{number}" for number in range(6)]
HUB_PAGES = 150


@pytest.fixture
def network(tmp_path, monkeypatch, request):
    edges = [("fan", member) for member in SMALL]
    edges += [(f"fan{number}", "hub") for number in range(HUB_PAGES * PAGE)]
    network = Network(monkeypatch, tmp_path / "a.db", edges, getattr(request, "param", "steady"))
    network.crawl(seeds=SMALL, depth=0, direction="followers")
    return network


def hub_pages(network):
    return sum(key == "hub" for key, *_ in network.reads)


@pytest.mark.parametrize("network", ["steady", "plain"], indirect=True)
def test_watching_goes_on_during_a_hubs_first_reading(network):
    network.crawl(2 * HOUR, requests=40, seeds=["hub"])
    for member in SMALL[:2]:
        network.follow("new", member)
        before = hub_pages(network)
        network.crawl(DAY, requests=40)
        assert ("new", member, "follow") in network.changes()
        assert 20 <= hub_pages(network) - before < 40

    network.crawl()
    assert network.stored() == set(network.follows)
    assert hub_pages(network) == HUB_PAGES


async def test_a_daemon_shares_its_allowance_with_a_hub(network, clock, monkeypatch):
    monkeypatch.setattr("crawler.session.lifecycle._POLL_SECONDS", DAY)
    await clock.sleep(2 * DAY)
    async with running(network.database, clock, seeds=["hub"], budget_per="30/1d"):
        await clock.sleep(DAY / 2)
        network.follow("new", "m3")
        await clock.sleep(2 * DAY)
    assert network.changes() == [("new", "m3", "follow")]
    assert 45 <= hub_pages(network) < HUB_PAGES
