"""Drives an installed Firefox by its own protocol, Marionette. Playwright cannot drive Debian's build."""

import json
import socket
import subprocess
from contextlib import contextmanager

from tests.crawler.monitor.support import program, wait_until

ENTER = "\ue007"
ESCAPE = "\ue00c"
LEFT = "\ue012"
DOWN = "\ue015"

# It is offline, resolves no name, and starts nothing in the background.
PREFERENCES = {
    "marionette.port": 0,
    "network.dns.disabled": True,
    "network.proxy.type": 0,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "app.normandy.enabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "browser.download.folderList": 2,
    "browser.download.alwaysOpenPanel": False,
}


class Firefox:
    """One session. A message is its length, a colon, and JSON."""

    def __init__(self, stream):
        self._stream = stream
        self._receive()  # the greeting
        self.call("NewSession")

    def call(self, command, **parameters):
        message = json.dumps([0, 0, f"WebDriver:{command}", parameters]).encode()
        self._stream.write(b"%d:%s" % (len(message), message))
        self._stream.flush()
        _, _, error, result = self._receive()
        assert error is None, error
        return result

    def evaluate(self, expression):
        return self.call("ExecuteScript", script=f"return {expression}", args=[])["value"]

    def texts(self, selector):
        return self.evaluate(f"[...document.querySelectorAll({selector!r})].map(each => each.textContent)")

    def click(self, selector):
        self.call("ElementClick", id=self._find(selector))

    def type(self, selector, keys):
        self.call("ElementSendKeys", id=self._find(selector), text=keys)

    def fill(self, selector, keys):
        self.call("ElementClear", id=self._find(selector))
        self.type(selector, keys)

    def click_at(self, x, y):
        move = {"type": "pointerMove", "x": round(x), "y": round(y)}
        steps = [move, {"type": "pointerDown", "button": 0}, {"type": "pointerUp", "button": 0}]
        self.call("PerformActions", actions=[{"type": "pointer", "id": "mouse", "actions": steps}])

    def _find(self, selector):
        (element,) = self.call("FindElement", using="css selector", value=selector)["value"].values()
        return element

    def _receive(self):
        length = b""
        while not length.endswith(b":"):
            byte = self._stream.read(1)
            assert byte, "Firefox has gone"
            length += byte
        return json.loads(self._stream.read(int(length[:-1])))


@contextmanager
def firefox(folder):
    """Its profile and its downloads go into `folder`."""
    profile = folder / "profile"
    profile.mkdir()
    preferences = PREFERENCES | {"browser.download.dir": str(folder)}
    lines = [f"user_pref({json.dumps(name)}, {json.dumps(value)});" for name, value in preferences.items()]
    (profile / "user.js").write_text("\n".join(lines))

    flags = ["--headless", "--offline", "--no-remote", "--marionette", "--profile", profile]
    port_file = profile / "MarionetteActivePort"
    with subprocess.Popen([program("firefox-esr"), *flags], stdout=subprocess.DEVNULL) as process:
        try:
            port = wait_until(lambda: port_file.exists() and port_file.read_text())
            with (
                socket.create_connection(("127.0.0.1", int(port)), 60) as link,
                link.makefile("rwb") as stream,
            ):
                yield Firefox(stream)
        finally:
            process.terminate()
