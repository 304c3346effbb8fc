"""Just enough HTTP/1.1 for the stand-ins, on raw sockets so that a reply can go wrong in any way."""

import asyncio
import errno
import socket
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from http.client import responses
from urllib.parse import parse_qs, unquote

import orjson

JSON = "application/json; charset=utf-8"


@dataclass(slots=True)
class Request:
    """A request as a stand-in received it."""

    host: str
    target: str
    """The path and the query, as sent."""
    path: str
    query: dict[str, list[str]]
    headers: dict[str, str]
    """Names are in lower case."""

    def param(self, name, default=""):
        return self.query.get(name, [default])[0]

    def number(self, name, default):
        text = self.param(name)
        return int(text) if text.isdecimal() else default


@dataclass(slots=True)
class Reply:
    """What a stand-in sends back, and how the sending is to go wrong."""

    status: int = 200
    body: bytes | Iterator[bytes] = b""
    """An iterator is sent in chunks, `pause` seconds apart."""
    content_type: str = JSON
    headers: dict[str, str] = field(default_factory=dict)
    delay: float = 0
    pause: float = 0
    accident: str | None = None
    """One of "reset", "timeout" (no answer, ever) and "cut" (half of the body, then the end)."""


def json_reply(document, status=200, content_type=JSON):
    return Reply(status, orjson.dumps(document), content_type)


def html_reply(status=200):
    return Reply(status, b"<!DOCTYPE html><html><body><h1>Hello</h1></body></html>", "text/html")


def text_reply(text, status=200):
    return Reply(status, text.encode(), "text/plain; charset=utf-8")


def redirect(location, status=302):
    return Reply(status, b"", "text/html", {"Location": location})


def _parse(host, head):
    first, *lines = head.decode("latin-1").split("\r\n")
    target = first.split(" ")[1]
    path, _, query = target.partition("?")
    headers = {name.lower(): value.strip() for name, _, value in (line.partition(":") for line in lines)}
    return Request(host, target, unquote(path), parse_qs(query), headers)


def _encode(reply):
    """The pieces to send, one after another."""
    head = f"HTTP/1.1 {reply.status} {responses.get(reply.status, '')}\r\n"
    head += f"Content-Type: {reply.content_type}\r\n"
    head += "".join([f"{name}: {value}\r\n" for name, value in reply.headers.items()])
    if isinstance(reply.body, bytes):
        whole = f"{head}Content-Length: {len(reply.body)}\r\n\r\n".encode() + reply.body
        if reply.accident == "cut":
            lost = len(reply.body) // 2 + 1
            whole = whole[:-lost]
        yield whole
        return
    yield f"{head}Transfer-Encoding: chunked\r\n\r\n".encode()
    for chunk in reply.body:
        yield b"%x\r\n%b\r\n" % (len(chunk), chunk)
    if reply.accident != "cut":
        yield b"0\r\n\r\n"


class _Connection:
    """One client's socket, on which requests are answered one after another."""

    def __init__(self, listener, sock):
        self._listener = listener
        self._socket = sock
        self._loop = asyncio.get_running_loop()
        self._received = self._unsent = b""
        self._reply = self._pieces = self._timer = None
        sock.setblocking(False)
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._loop.add_reader(sock.fileno(), self._read)

    def close(self, *, reset=False):
        if self._timer:
            self._timer.cancel()
        if reset:
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        self._loop.remove_reader(self._socket.fileno())
        self._loop.remove_writer(self._socket.fileno())
        self._socket.close()
        self._listener.connections.discard(self)

    def _read(self):
        try:
            data = self._socket.recv(65_536)
        except OSError:
            data = b""
        self._received += data
        if not data or not self._received[:1].isalpha():  # the latter is a TLS greeting
            self.close()
            return
        head, complete, rest = self._received.partition(b"\r\n\r\n")
        if complete:
            self._received = rest
            self._start(self._listener.answer(_parse(self._listener.host, head)))

    def _start(self, reply):
        self._reply = reply
        self._pieces = _encode(reply)
        if reply.accident == "reset":
            self.close(reset=True)
        elif reply.accident == "timeout":
            return
        elif reply.delay:
            self._timer = self._loop.call_later(reply.delay, self._write)
        else:
            self._write()

    def _write(self):
        self._loop.remove_writer(self._socket.fileno())
        while True:
            piece = self._unsent or next(self._pieces, b"")
            if not piece:
                break
            try:
                self._unsent = piece[self._socket.send(piece) :]
            except BlockingIOError:
                self._unsent = piece
            except OSError:
                self.close()
                return
            if self._unsent:
                self._loop.add_writer(self._socket.fileno(), self._write)
                return
            if self._reply.pause:
                self._timer = self._loop.call_later(self._reply.pause, self._write)
                return
        if self._reply.accident == "cut":
            self.close()


class Listener:
    """One loopback address. While off it keeps its port and refuses connections."""

    def __init__(self, answer, address="127.0.0.1", port=0, name=None):
        self.answer = answer
        self.connections = set()
        self.on = False
        try:
            self._socket = self._bind(address, port)
        except OSError as error:
            if error.errno != errno.EADDRNOTAVAIL:
                raise
            self._socket = self._bind("127.0.0.1", 0)  # macOS has no other loopback address
        self.address, self.port = self._socket.getsockname()
        self.host = f"{name or self.address}:{self.port}"

    @staticmethod
    def _bind(address, port):
        sock = socket.socket()
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            sock.bind((address, port))
        except OSError:
            sock.close()
            raise
        sock.setblocking(False)
        return sock

    def switch_on(self):
        if not self.on:
            self._socket.listen(512)
            asyncio.get_running_loop().add_reader(self._socket.fileno(), self._accept)
            self.on = True

    def switch_off(self):
        if self.on:
            self.close()
            self._socket = self._bind(self.address, self.port)

    def close(self):
        if self.on:
            asyncio.get_running_loop().remove_reader(self._socket.fileno())
        self.on = False
        for connection in list(self.connections):
            connection.close(reset=True)
        self._socket.close()

    def _accept(self):
        try:
            sock, _ = self._socket.accept()
        except (BlockingIOError, ConnectionAbortedError):
            return
        self.connections.add(_Connection(self, sock))
