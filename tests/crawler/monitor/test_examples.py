import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from crawler.cli import app
from crawler.presentation.monitor.address import Address
from crawler.settings import load_settings
from tests.crawler.monitor.support import program

EXAMPLES = Path(__file__).parents[3] / "docs/examples"
UNIT = (EXAMPLES / "outprobe.service").read_text("utf-8")


def test_the_config_loads():
    settings = load_settings({}, EXAMPLES / "daemon.toml")
    assert (settings.source, settings.budget, str(settings.budget_per)) == ("mastodon", 10**6, "50000/1d")
    assert settings.seeds
    assert settings.contact
    assert Address.parse(settings.listen).ip.is_loopback


def test_the_unit_runs_a_real_command_and_never_restarts_bad_input():
    values = dict(line.split("=", 1) for line in UNIT.splitlines() if "=" in line and line[0] != "#")
    _, name, *arguments = shlex.split(values["ExecStart"])
    parsed = typer.main.get_command(app).commands[name].make_context(name, arguments).params
    assert (name, Path(parsed["config"]).name) == ("daemon", "daemon.toml")
    assert Path(parsed["database"]).parent == Path("/var/lib", values["StateDirectory"])
    assert (values["Restart"], values["RestartPreventExitStatus"]) == ("on-failure", "2")


@pytest.mark.slow
@pytest.mark.parametrize(("spelling", "sound"), [("ProtectHome=", True), ("ProtectHoem=", False)])
def test_systemd_accepts_the_unit(tmp_path, spelling, sound):
    unit = tmp_path / "outprobe.service"  # with a program that exists here
    unit.write_text(
        UNIT.replace("/opt/outprobe/bin/outprobe", sys.executable).replace("ProtectHome=", spelling)
    )
    result = subprocess.run([program("systemd-analyze"), "verify", unit], capture_output=True, text=True)
    # A misspelt key is only a warning, which leaves the exit status at 0.
    assert (result.returncode == 0 and unit.name not in result.stderr) == sound, result.stderr


@pytest.mark.slow
def test_systemd_rates_the_unit_as_hardened():
    check = ["security", "--offline=true", "--threshold=20", EXAMPLES / "outprobe.service"]
    result = subprocess.run([program("systemd-analyze"), *check], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
