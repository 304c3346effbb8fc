import asyncio
import shutil
import ssl
import subprocess

import pytest

from adapters import Context, HostUnavailable, Rate, SourceOptions
from adapters.http import connections
from tests.adapters.http.scripted import opened


@pytest.fixture
def server_tls(tmp_path, monkeypatch):
    """Holds a trusted certificate for good.test alone."""
    if not shutil.which("openssl"):
        pytest.skip("needs the openssl command")
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    command = "openssl req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=good.test"
    names = ["-addext", "subjectAltName=DNS:good.test"]
    subprocess.run(
        [*command.split(), *names, "-keyout", key, "-out", certificate], check=True, capture_output=True
    )
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    connections._tls.cache_clear()
    yield context
    connections._tls.cache_clear()


async def answer(reader, writer):
    await reader.readuntil(b"\r\n\r\n")
    writer.write(b"HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: 3\r\n\r\n[1]")
    writer.close()


async def loopback(name):
    return ["127.0.0.1"]


async def test_a_pinned_connection_still_checks_the_name_on_the_certificate(server_tls):
    options = SourceOptions(contact="me@example.org", allow_private=True, rate=Rate(1_000, 1))
    context = Context(options=options, resolver=loopback)
    async with (
        await asyncio.start_server(answer, "127.0.0.1", 0, ssl=server_tls) as server,
        opened(context) as client,
    ):
        port = server.sockets[0].getsockname()[1]
        client.expect_tls(f"good.test:{port}")
        reply = await client.get(f"//good.test:{port}/x")
        assert (reply.url.scheme, reply.json()) == ("https", [1])
        with pytest.raises(HostUnavailable, match="certificate"):
            await client.get(f"https://bad.test:{port}/x")
    assert context.meter.requests == 2
