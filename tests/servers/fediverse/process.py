"""The stand-in fediverse as a process of its own, and a handle on such a process."""

import argparse
import asyncio
import gc
import gzip
import json
import subprocess
import sys
from collections import Counter
from contextlib import closing
from functools import partial
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlencode

from tests.servers.fediverse.network import Fediverse
from tests.servers.fediverse.profiles import Host
from tests.servers.stand_in import Logged
from tests.servers.wire import Listener, Reply

_DESCRIPTION = """Serves a graph as Mastodon servers on loopback, and prints one line of JSON when ready.
Its "control" host answers GET /requests, /statuses, /log, /switch_off, /handle?arguments=["NODE"] and so on.
"""


def _options():
    parser = argparse.ArgumentParser(prog="python -m tests.servers", description=_DESCRIPTION)
    parser.add_argument("graph", type=Path, help="lines of FOLLOWER FOLLOWED, plain or gzipped")
    parser.add_argument("--undirected", action="store_true", help="each line is a follow both ways")
    parser.add_argument("--hosts", type=int, default=1)
    parser.add_argument("--port", type=int, default=0, help="of every host (default: any free one)")
    parser.add_argument("--account-bytes", type=int, default=1_300)
    parser.add_argument("--no-limits", action="store_true")
    parser.add_argument("--no-log", action="store_true")
    parser.add_argument("--delay", type=float, default=0, help="seconds before each reply")
    parser.add_argument("--failure-rate", type=float, default=0)
    parser.add_argument("--random-seed", type=int, default=0)
    parser.add_argument("--until-eof", action="store_true", help="stop when standard input closes")
    return parser.parse_args()


def _follows(path, undirected):
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="utf-8-sig") as lines:
        for line in lines:
            fields = line.replace(",", " ").split()[:2]
            if len(fields) == 2 and not line.startswith(("#", "%")) and fields != ["source", "target"]:
                yield fields
                if undirected:
                    yield fields[::-1]


def _control(fediverse, request):
    try:
        value = getattr(fediverse, request.path[1:])
        if callable(value):
            value = value(*json.loads(request.param("arguments", "[]")))
        return Reply(200, json.dumps(value, default=list).encode())
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        return Reply(400, json.dumps(repr(error)).encode())


async def _serve(options):
    fediverse = Fediverse(
        _follows(options.graph, options.undirected),
        [Host(delay=options.delay)] * options.hosts,
        limits=not options.no_limits,
        account_bytes=options.account_bytes,
        port=options.port,
        log=not options.no_log,
        failure_rate=options.failure_rate,
        seed=options.random_seed,
    )
    async with fediverse:
        gc.freeze()  # Collections over millions of follows would stall replies.
        with closing(Listener(partial(_control, fediverse))) as control:
            control.switch_on()
            first = fediverse.handle(next(iter(fediverse.people)))
            print(json.dumps({"control": control.host, "seed": first, "hosts": fediverse.hosts}), flush=True)
            await (asyncio.to_thread(sys.stdin.read) if options.until_eof else asyncio.Event().wait())


def main():
    asyncio.run(_serve(_options()))


class FediverseProcess:
    """Runs `python -m tests.servers GRAPH OPTIONS...` inside a `with` block. Nodes are strings."""

    def __init__(self, graph, *options):
        self._command = [
            sys.executable,
            "-m",
            "tests.servers",
            Path(graph).resolve(),
            "--until-eof",
            *options,
        ]

    def __enter__(self):
        root = Path(__file__).parents[3]
        self._process = subprocess.Popen(
            self._command, cwd=root, stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        self.pid = self._process.pid
        line = self._process.stdout.readline()
        if not line:
            self.__exit__()
            raise RuntimeError("The stand-in fediverse did not start; see its standard error.")
        ready = json.loads(line)
        self._control = ready["control"]
        self.hosts = ready["hosts"]
        return self

    def __exit__(self, *exception):
        self._process.terminate()
        self._process.communicate()

    def _ask(self, name, *arguments):
        with closing(HTTPConnection(self._control, timeout=120)) as connection:
            connection.request("GET", f"/{name}?{urlencode({'arguments': json.dumps(arguments)})}")
            response = connection.getresponse()
            value = json.load(response)
        if response.status != 200:
            raise ValueError(value)
        return value

    @property
    def requests(self):
        return self._ask("requests")

    @property
    def statuses(self):
        return Counter({int(status): count for status, count in self._ask("statuses").items()})

    @property
    def log(self):
        return [Logged(*entry) for entry in self._ask("log")]

    def handle(self, node):
        return self._ask("handle", node)

    def uri(self, node):
        return self._ask("uri", node)

    def expected_edges(self, seeds=None, direction="both", source="mastodon"):
        return set(map(tuple, self._ask("expected_edges", seeds, direction, source)))

    def switch_off(self, host=None):
        self._ask("switch_off", host)

    def switch_on(self, host=None):
        self._ask("switch_on", host)
