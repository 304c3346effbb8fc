import asyncio
import re
import threading
from dataclasses import asdict
from pathlib import Path

import httpx
import pytest
from prometheus_client.parser import text_string_to_metric_families

from crawler.presentation.monitor import routes
from crawler.presentation.monitor.cache import Cached
from crawler.store.lock import exclusive
from crawler.store.status import read_status
from tests.crawler.monitor.support import NOW, Document, HandClock, add_hostile_host, change, invent

ROUTES = ["/", "/status", "/metrics", "/healthz"]


def visitor(database, clock=None, *, loopback=True):
    app = routes.make_app(database, clock or HandClock(), loopback=loopback)
    transport = httpx.ASGITransport(app, raise_app_exceptions=False)
    return httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1:8750")


async def families(database):
    return list(text_string_to_metric_families((await visitor(database).get("/metrics")).text))


async def samples(database):
    return {
        (sample.name.removeprefix("outprobe_"), *sample.labels.values()): sample.value
        for family in await families(database)
        for sample in family.samples
    }


async def test_status_is_the_whole_status(database):
    add_hostile_host(database)
    reply = await visitor(database).get("/status")
    assert reply.headers["content-type"] == "application/json"
    assert reply.json() == asdict(read_status(database, NOW))


async def test_the_page_refreshes_unless_paused(database):
    for target, delays in (("/", ["5"]), ("/?paused", [])):
        metas = Document((await visitor(database).get(target)).text).all("meta")
        assert [meta["content"] for meta in metas if meta.get("http-equiv") == "refresh"] == delays


@pytest.mark.parametrize("route", [*ROUTES, "/nothing"])
async def test_rules_for_every_route(database, route):
    client, status = visitor(database), 200 if route in ROUTES else 404
    replies = [
        await client.get(route),
        await client.head(route),
        await client.get(route, headers={"host": "rebound.example:8750"}),
        *[await client.request(method, route) for method in ("POST", "PUT", "DELETE", "OPTIONS")],
    ]
    assert [reply.status_code for reply in replies] == [status, status, 403, 405, 405, 405, 405]
    for reply in replies:
        assert reply.headers["content-security-policy"].startswith("default-src 'none';")
        assert "unsafe" not in reply.headers["content-security-policy"]
        assert reply.headers["x-content-type-options"] == "nosniff"


async def test_off_loopback_any_name_is_served(database):
    reply = await visitor(database, loopback=False).get("/healthz", headers={"host": "crawler.example"})
    assert reply.text == "ok\n"


async def test_metrics(tmp_path):
    database = invent(tmp_path / "crawl.db", hosts=20)
    change(database, "UPDATE crawl SET activity = 'crawling'")
    change(database, "UPDATE hosts SET closed = 'robots', refusals = 2 WHERE name = 'h1.example'")
    with exclusive(database):
        found = await samples(database)
    assert found.items() >= {
        ("nodes",): 501, ("edges",): 1_400, ("requests",): 200, ("probes",): 60, ("rounds_total",): 20,
        ("recent_yield", "found"): 2.5, ("recent_yield", "predicted"): 3, ("activity", "crawling"): 1,
        ("budget_limit", "requests"): 800, ("budget_spent", "requests"): 200, ("refusals",): 2,
        ("allowance_left", "requests"): 380, ("time_left_seconds",): 38_016, ("lists", "hidden"): 1,
        ("hosts", "ready"): 17, ("hosts", "cooling"): 2, ("hosts", "failing"): 0,
        ("hosts", "robots"): 1, ("hosts", "failed"): 0,
        ("last_commit_timestamp_seconds",): NOW,
    }.items()  # fmt: skip


async def test_what_is_unknown_has_no_sample(database):
    change(database, "UPDATE crawl SET settings = '{}'")
    names = {name for name, *_ in await samples(database)}
    assert "budget_spent" in names
    assert not names & {"budget_limit", "allowance_left", "time_left_seconds"}


async def test_no_host_or_server_adds_a_series(database, tmp_path):
    large = invent(tmp_path / "large.db", hosts=500)
    add_hostile_host(large)
    change(large, "UPDATE hosts SET closed = name WHERE requests < 100")
    change(large, "UPDATE lists SET state = 'strange' WHERE node = 0")
    assert (await samples(large)).keys() == (await samples(database)).keys()


async def test_the_manual_lists_the_metrics(database):
    manual = (Path(__file__).parents[3] / "docs/reference/monitoring.md").read_text("utf-8")
    names = {family.name for family in await families(database) if family.name.startswith("outprobe_")}
    assert {name.removesuffix("_total") for name in re.findall(r"outprobe_\w+", manual)} == names


@pytest.mark.parametrize(
    ("spoil", "problem"),
    [
        (Path.unlink, "There is no database"),
        (lambda path: path.write_bytes(b"junk" * 2_000), "not an outprobe database"),
        (lambda path: path.write_bytes(path.read_bytes()[:5_000]), "damaged"),
        (lambda path: change(path, "DROP TABLE crawl"), "no such table"),
    ],
)
async def test_an_unreadable_database_fails_every_route_until_it_is_back(database, spoil, problem):
    clock, sound = HandClock(), database.read_bytes()
    client = visitor(database, clock)
    spoil(database)
    replies = [await client.get(route) for route in ROUTES]
    assert [(reply.status_code, problem in reply.text) for reply in replies] == [(503, True)] * 4
    assert {"http-equiv": "refresh", "content": "5"} in Document(replies[0].text).all("meta")
    database.write_bytes(sound)
    clock.time += 1
    assert [(await client.get(route)).status_code for route in ROUTES] == [200] * 4


@pytest.mark.parametrize(("activity", "status"), [("crawling", 503), ("waiting for the allowance", 200)])
async def test_silence_is_ill_health_only_while_crawling(database, activity, status):
    change(database, "UPDATE crawl SET activity = ?, updated_at = ?", activity, NOW - 86_400)
    clock = HandClock()
    client = visitor(database, clock)
    assert (await client.get("/healthz")).status_code == 200  # the silence was an earlier run's
    clock.time += routes.STALLED_SECONDS + 1
    assert (await client.get("/healthz")).status_code == status
    change(database, "UPDATE crawl SET updated_at = ?", clock.time)
    clock.time += 1
    assert (await client.get("/healthz")).status_code == 200


async def test_a_clock_that_is_set_back_hides_no_stall(database):
    change(database, "UPDATE crawl SET activity = 'crawling'")
    clock = HandClock()
    client = visitor(database, clock)
    clock.time -= 86_400
    assert (await client.get("/healthz")).status_code == 200
    clock.time += routes.STALLED_SECONDS + 1
    assert (await client.get("/healthz")).status_code == 503


async def test_a_database_that_hangs_is_ill_health(database, monkeypatch):
    released = threading.Event()
    monkeypatch.setattr(routes, "_header", lambda _: released.wait())
    monkeypatch.setattr(routes, "HEALTH_SECONDS", 0.01)
    reply = await visitor(database).get("/healthz")
    released.set()
    assert (reply.status_code, "did not answer" in reply.text) == (503, True)


async def test_many_visitors_share_one_read_which_leaves_the_loop_free(database, monkeypatch):
    reads, released, read_snapshot = [], threading.Event(), routes.read_snapshot

    def slow_read(*arguments):
        reads.append(released.wait(20))
        return read_snapshot(*arguments)

    monkeypatch.setattr(routes, "read_snapshot", slow_read)
    client = visitor(database)
    leaving, *staying = [asyncio.create_task(client.get(route)) for route in ROUTES[:3] * 10]
    assert (await client.get("/healthz")).status_code == 200
    leaving.cancel()
    released.set()
    assert {reply.status_code for reply in await asyncio.gather(*staying)} == {200}
    assert reads == [True]


@pytest.mark.parametrize(("takes", "kept"), [(0, 1), (2, 18), (100, 60)])
async def test_a_slower_read_is_kept_longer(takes, kept):
    clock = HandClock()

    def read():
        clock.time += takes
        return object()

    cached = Cached(read, clock)
    first = await cached.get()
    clock.time += kept - 0.5
    assert await cached.get() is first
    clock.time += 0.5
    assert (second := await cached.get()) is not first
    clock.time -= 3_600
    assert await cached.get() is not second
