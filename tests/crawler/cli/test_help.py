"""What `--help` shows."""

import pytest
import typer.main

from crawler.cli import app
from tests.crawler.crawling import outprobe

COMMANDS = typer.main.get_command(app).commands


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help(name):
    result = outprobe(name, "--help")
    assert result.exit_code == 0
    assert "--help" in result.stdout


def test_an_argument_is_listed_as_one():
    assert "Arguments:\n  SOURCE" in outprobe("check-source", "--help").stdout


def test_the_list_of_commands_cuts_no_sentence_short():
    listed = " ".join(outprobe("--help").stdout.split())
    for name, command in COMMANDS.items():
        assert f"{name} {command.help.splitlines()[0]}" in listed
