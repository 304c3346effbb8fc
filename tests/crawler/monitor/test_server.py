import asyncio
import json
import logging
import signal
import socket
import subprocess
import threading
from contextlib import AsyncExitStack, suppress
from ipaddress import ip_address

import httpx
import pytest

from adapters.errors import BadInput
from crawler.presentation.monitor import routes, server
from crawler.presentation.monitor.address import Address
from crawler.presentation.monitor.server import serving
from tests.crawler.monitor.support import OUTPROBE, HandClock, daemon, wait_until
from tests.servers import Fediverse


async def connect(stack, url, request=b""):
    reader, writer = await asyncio.open_connection("127.0.0.1", httpx.URL(url).port)
    stack.callback(writer.close)
    writer.write(request)
    return reader


async def received(reader):
    """All that comes before the connection ends."""
    with suppress(ConnectionResetError):
        return await asyncio.wait_for(reader.read(), 20)
    return b""


async def health(url):
    async with AsyncExitStack() as stack:
        return await received(await connect(stack, url, b"GET /healthz HTTP/1.0\r\n\r\n"))


async def test_it_serves_on_loopback_and_leaves_the_signals_alone(database, caplog):
    caplog.set_level(logging.INFO, "outprobe")
    handlers = [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]
    async with serving(database, "0", HandClock()) as url:
        assert (await health(url)).endswith(b"\r\n\r\nok\n")
        assert [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)] == handlers
    assert url.startswith("http://127.0.0.1:")
    assert caplog.messages == [f"Serving the page at {url}"]
    async with serving(database, str(httpx.URL(url).port), HandClock()):  # as after a quick restart
        assert (await health(url)).endswith(b"ok\n")


async def test_another_address_gets_a_warning(database, caplog, monkeypatch):
    listen = Address.listen
    monkeypatch.setattr(Address, "listen", lambda _: listen(Address(ip_address("127.0.0.1"), 0)))
    async with serving(database, "0.0.0.0:0", HandClock()):
        assert "no password" in caplog.records[-1].message
        assert caplog.records[-1].levelname == "WARNING"


async def test_a_busy_port_is_bad_input(database):
    async with serving(database, "0", HandClock()) as url:
        with pytest.raises(BadInput, match=r"already in use.*another port"):
            await serving(database, str(httpx.URL(url).port), HandClock()).__aenter__()


async def test_an_idle_server_never_wakes_the_loop(database):
    async with serving(database, "0", HandClock()) as url:
        await health(url)
        await asyncio.sleep(0.01)
        assert [timer for timer in asyncio.get_running_loop()._scheduled if not timer.cancelled()] == []


async def test_stopping_waits_for_no_visitor(database, monkeypatch):
    reading, released = threading.Event(), threading.Event()
    monkeypatch.setattr(routes, "read_snapshot", lambda *_: (reading.set(), released.wait()))
    async with AsyncExitStack() as stack, asyncio.timeout(20):
        stack.callback(released.set)
        async with serving(database, "0", HandClock()) as url:
            requests = (b"", b"GET / HT", b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n")
            readers = [await connect(stack, url, request) for request in requests]
            assert await asyncio.to_thread(reading.wait, 20)
        assert [await received(reader) for reader in readers] == [b""] * 3


async def test_silent_clients_are_limited_in_number(database, monkeypatch):
    monkeypatch.setattr(server, "MOST_CONNECTIONS", 2)
    async with AsyncExitStack() as stack, serving(database, "0", HandClock()) as url:
        readers = [await connect(stack, url) for _ in range(3)]
        assert await received(readers[2]) == b""
        assert not readers[0].at_eof()


async def test_silent_clients_are_limited_in_time(database, monkeypatch):
    monkeypatch.setattr(server, "CONNECTION_SECONDS", 0.01)
    async with AsyncExitStack() as stack, serving(database, "0", HandClock()) as url:
        assert await received(await connect(stack, url)) == b""


@pytest.mark.slow
def test_a_daemon_shows_its_crawl_and_stops_on_sigterm(tmp_path):
    database = tmp_path / "crawl.db"
    with Fediverse([("ann", "bob"), ("bob", "cy")], hosts=2, limits=False) as fediverse:
        options = ["--source=mastodon", "--allow-private", "--contact=a@example.org", "--rate=1000/1s"]
        with daemon(database, *options, "--budget-per=900/1d", "--seed", fediverse.handle("ann")) as running:
            wait_until(lambda: running.get("status").json()["activity"] == "idle: nothing to read")
            printed = subprocess.run(
                [*OUTPROBE, "status", database, "--json"], capture_output=True, check=True
            )
            assert running.get("status").json() == json.loads(printed.stdout)
            assert f"outprobe_requests {fediverse.requests}.0\n" in running.get("metrics").text
            address = ("127.0.0.1", httpx.URL(running.url).port)
            with socket.create_connection(address), socket.create_connection(address) as garbled:
                garbled.sendall(b"not HTTP\r\n\r\n")
                assert garbled.recv(12) == b"HTTP/1.1 400"
                running.process.terminate()
                assert running.process.wait(10) == 0
    assert {json.loads(line)["level"] for line in running.log.read_text().splitlines()} == {"info"}


def test_a_bad_address_leaves_no_database(tmp_path):
    (tmp_path / "graph.txt").write_text("a b\n")
    options = ["--source", f"dataset:{tmp_path}/graph.txt", "--budget=5", "--seed=a", "--listen=localhost"]
    result = subprocess.run(
        [*OUTPROBE, "daemon", tmp_path / "new.db", *options], capture_output=True, text=True
    )
    assert result.returncode == 2
    assert result.stderr.splitlines()[-1].startswith("Error: Cannot listen on 'localhost'.")
    assert [path.name for path in tmp_path.iterdir()] == ["graph.txt"]


async def test_ipv6_loopback(database):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("this machine has no IPv6 loopback")
    async with serving(database, "[::1]:0", HandClock()) as url, httpx.AsyncClient(trust_env=False) as client:
        assert url.startswith("http://[::1]:")
        assert (await client.get(f"{url}healthz")).text == "ok\n"
