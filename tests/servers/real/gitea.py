"""Starts a Gitea server on loopback, and fills it with accounts and follows."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import httpx

from tests.servers.real.processes import accepts, free_port, installed, running, unprivileged

SETTINGS = """
[server]
HTTP_ADDR = 127.0.0.1
HTTP_PORT = {port}
ROOT_URL = http://127.0.0.1:{port}/
OFFLINE_MODE = true
DISABLE_SSH = true
[database]
DB_TYPE = sqlite3
SQLITE_JOURNAL_MODE = WAL
[security]
INSTALL_LOCK = true
[cron.update_checker]
ENABLED = false
[api]
MAX_RESPONSE_ITEMS = {page_size}
"""
PASSWORD = "only-for-this-test"


class Gitea:
    """A running server, which its admin changes through the API."""

    def __init__(self, host, admin, token):
        self.host = host
        self.url = f"http://{host}"
        self.token = token
        """An ordinary account's, which may read users and nothing else."""
        self.keys = {}
        self._admin = admin

    def call(self, method, path, *, acting_as=None, **body):
        headers = {"Sudo": acting_as} if acting_as else {}
        return self._admin.request(method, path, json=body or None, headers=headers).raise_for_status()

    def add(self, login, **profile):
        made = self.call(
            "POST", "/admin/users", username=login, email=f"{len(self.keys)}@example.org", **_LOGIN
        )
        self.keys[login] = str(made.json()["id"])
        if profile:
            self.call("PATCH", "/user/settings", acting_as=login, **profile)

    def follow(self, source, target):
        self.call("PUT", f"/user/following/{target}", acting_as=source)

    def unfollow(self, source, target):
        self.call("DELETE", f"/user/following/{target}", acting_as=source)

    def rename(self, old, new):
        self.call("POST", f"/admin/users/{old}/rename", new_username=new)
        self.keys[new] = self.keys[old]


_LOGIN = {"password": PASSWORD, "must_change_password": False}


@contextmanager
def gitea(page_size=50):
    port = free_port()
    with tempfile.TemporaryDirectory(prefix="outprobe-gitea-") as name:
        folder = Path(name)
        settings = folder / "app.ini"
        settings.write_text(SETTINGS.format(port=port, page_size=page_size))
        # Another user may not be able to reach the checkout.
        program = shutil.copy(installed("gitea") / "env/bin/gitea", folder)

        command = [program, "--work-path", folder, "--config", settings]
        options = unprivileged(folder, settings) | {"env": {"HOME": name, "PATH": os.environ["PATH"]}}

        def run(*arguments):
            return subprocess.check_output([*command, *arguments], cwd=folder, text=True, **options)

        def token_of_new_user(login, scopes, *flags):
            account = [f"--username={login}", f"--email={login}@example.org", f"--password={PASSWORD}"]
            run("admin", "user", "create", *account, "--must-change-password=false", *flags)
            printed = run("admin", "user", "generate-access-token", account[0], f"--scopes={scopes}", "--raw")
            return printed.split()[-1]

        run("migrate")
        admin_token = token_of_new_user("keeper", "all", "--admin")
        token = token_of_new_user("reader", "read:user")

        host = f"127.0.0.1:{port}"
        headers = {"Authorization": f"Bearer {admin_token}"}
        with (
            running([*command, "web"], folder, lambda: accepts(port), **options),
            httpx.Client(
                base_url=f"http://{host}/api/v1", headers=headers, trust_env=False, timeout=60
            ) as admin,
        ):
            yield Gitea(host, admin, token)
