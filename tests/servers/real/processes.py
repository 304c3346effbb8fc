"""Starts and stops the third-party servers, on loopback only."""

import json
import os
import pwd
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

HERE = Path(__file__).parent
INSTALLED = HERE.parents[2] / ".servers"
PATIENCE = 900  # seconds, for a busy machine; a server that dies is noticed at once


def installed(name):
    if not (INSTALLED / name / "installed").exists():
        pytest.fail(f"{INSTALLED / name} is not installed. Run tests/servers/install.sh.", pytrace=False)
    return INSTALLED / name


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def accepts(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def running(command, folder, ready, stop=signal.SIGKILL, **options):
    """Run `command` in `folder` for the length of the block, which starts once `ready()` holds."""
    log = folder / "server.log"
    with log.open("wb") as output:
        process = subprocess.Popen(
            command, cwd=folder, stdin=subprocess.DEVNULL, stdout=output, stderr=output, **options
        )
    try:
        deadline = time.monotonic() + PATIENCE
        while not ready():
            if process.poll() is not None or time.monotonic() > deadline:
                tail = log.read_text(errors="replace")[-4_000:]
                pytest.fail(f"{command[0]} did not start:\n{tail}", pytrace=False)
            time.sleep(0.1)
        yield process
    finally:
        process.send_signal(stop)
        process.wait()


def unprivileged(*paths):
    """The options of `Popen` for a server that refuses to run as root. Its user is given the paths."""
    if os.geteuid() != 0:
        return {}
    nobody = pwd.getpwnam("nobody")
    for path in paths:
        os.chown(path, nobody.pw_uid, nobody.pw_gid)
    return {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}


def _postgres_programs():
    found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    if not found:
        pytest.fail("PostgreSQL is not installed. Run tests/servers/install.sh.", pytrace=False)
    return Path(found).resolve().parent


@contextmanager
def postgres():
    """The URL of a new cluster, whose folder is not pytest's because another user must reach it."""
    programs = _postgres_programs()
    port = str(free_port())
    with tempfile.TemporaryDirectory(prefix="outprobe-postgres-") as name:
        folder = Path(name)
        owner = unprivileged(folder)
        initdb = ["-D", "data", "-U", "test", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"]
        subprocess.run(
            [programs / "initdb", *initdb], cwd=folder, check=True, stdout=subprocess.DEVNULL, **owner
        )

        def ready():
            probe = [programs / "pg_isready", "-q", "-h", "127.0.0.1", "-p", port, "-U", "test"]
            return subprocess.run(probe).returncode == 0

        command = [programs / "postgres", "-D", "data", "-h", "127.0.0.1", "-p", port, "-k", "", "-F"]
        with running(command, folder, ready, stop=signal.SIGQUIT, **owner):
            yield f"postgresql://test@127.0.0.1:{port}/postgres"


@contextmanager
def node_server(script, plan, folder, *flags, **environment):
    """Run one of this folder's scripts on `plan`. Gives its host and each account's key."""
    home = installed("node")
    shutil.copy(HERE / script, folder)  # Node looks for packages beside the script.
    (folder / "node_modules").symlink_to(home / "node_modules")
    (folder / "plan.json").write_text(json.dumps(plan))
    ready = folder / "ready.json"
    command = [home / "runtime/bin/node", *flags, script]
    with running(command, folder, ready.exists, env={"TMPDIR": str(folder), **environment}):
        started = json.loads(ready.read_text())
        yield started["host"], started["keys"]


@contextmanager
def bluesky(plan, folder):
    flags = ["--dns-result-order=ipv4first", "--import", (HERE / "loopback.mjs").as_uri()]
    environment = {"NODE_ENV": "development", "REDIS_HOST": f"127.0.0.1:{free_port()}"}
    with (
        postgres() as url,
        node_server("bluesky.mjs", plan, folder, *flags, DB_POSTGRES_URL=url, **environment) as started,
    ):
        yield started


def change_bluesky(folder, follows=(), unfollows=(), events=()):
    """Returns once the AppView shows the changes. An event is its name in bluesky.mjs, then its accounts."""
    draft = folder / "change.tmp"
    change = folder / "change.json"
    draft.write_text(json.dumps({"follows": follows, "unfollows": unfollows, "events": events}))
    draft.rename(change)
    deadline = time.monotonic() + PATIENCE
    while change.exists():
        if time.monotonic() > deadline:
            pytest.fail("Bluesky's servers did not take the changes.", pytrace=False)
        time.sleep(0.1)


@contextmanager
def mastodon_mock(plan, folder):
    port = free_port()
    host = f"127.0.0.1:{port}"
    lines = [f'domain = "{host}"', "[ratelimit]", "enabled = true", "limit = 100", "window_seconds = 2"]
    for name in plan["accounts"]:
        note = "Not for me. #nobot" if name in plan["opted_out"] else "Hello"
        lines += ["[[seed.accounts]]", f'username = "{name}"', f'note = "{note}"']
    for source, target in plan["follows"]:
        lines += ["[[seed.follows]]", f'follower = "{source}"', f'following = "{target}"']
    (folder / "mock.toml").write_text("\n".join(lines))
    options = ["--config=mock.toml", "--in-memory", "--host=127.0.0.1", f"--port={port}"]
    command = [installed("mastodon-mock") / "bin/mastodon_mock", "serve", *options]
    with running(command, folder, lambda: accepts(port)):
        yield host, {name: f"http://{host}/@{name}" for name in plan["accounts"]}
