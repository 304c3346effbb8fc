"""Checks the hosts that settings name, and reads files of hosts to skip."""

import logging
import os
import re
from pathlib import Path
from urllib.parse import urlsplit

from adapters.errors import BadInput
from adapters.files import read_hosts
from adapters.options import Declaration
from adapters.text import counted, printable
from crawler.settings.values import host_name

log = logging.getLogger("outprobe")

_HOST = re.compile(r"(?:[a-z0-9_-]+(?:\.[a-z0-9_-]+)*|\[[0-9a-f:.]+\])(?::[0-9]+)?")
_FILE_ENDINGS = (".csv", ".tsv", ".txt", ".json", ".jsonl", ".toml", ".xlsx", ".ods", ".gz")
"""Endings that mark a file's name, since none of them is a top-level domain."""


def check_host(declared: Declaration, text: str) -> None:
    """Refuses what `host_name` would turn into a host that the user cannot have meant."""
    problem = _problem_with(text, is_skipped=declared.name == "skip_hosts")
    if problem:
        raise BadInput(f"{declared.flag} {printable(text, 80)} {problem}.")


def _problem_with(text: str, *, is_skipped: bool) -> str | None:
    host = host_name(text)
    is_url = "//" in text
    if not is_url and _looks_like_a_file(text, host):
        advice = "Use --skip-hosts-file for a file" if is_skipped else "Write the host alone"
        return f"is no host name. {advice}"
    if is_url and "@" in urlsplit(text).path:
        return "is an account's link. Write the host alone"

    if is_skipped:
        host = without_wildcard(host)
    if not _HOST.fullmatch(host):
        return "is not one host name. Repeat the flag for more"
    return None


def _looks_like_a_file(text: str, host: str) -> bool:
    has_path = urlsplit(f"//{text}").path.strip("/")
    if has_path or host.endswith(_FILE_ENDINGS):
        return True
    return os.path.isfile(text)  # noqa: PTH113 - `Path.is_file` raises on a name that is too long


def without_wildcard(host: str) -> str:
    """Drops the wildcard that block lists put before a domain."""
    return host.removeprefix("*").removeprefix(".")


def hosts_in_file(path: Path, encoding: str | None) -> list[str]:
    """The hosts that a `--skip-hosts-file` lists. It logs how many there are."""
    hosts = []
    for text in _read_entries(path, encoding):
        try:
            hosts.append(host_name(text))
        except ValueError:
            log.warning("%s: '%s' is no host name, so it skips nothing.", path.name, printable(text, 80))

    level = logging.INFO if hosts else logging.WARNING
    log.log(level, "%s: %s to skip", path.name, counted(len(hosts), "host"))
    return hosts


def _read_entries(path: Path, encoding: str | None) -> list[str]:
    """Tries `--encoding` only second, since it may well be meant for another file."""
    try:
        return read_hosts(path)
    except BadInput:
        if not encoding:
            raise
    return read_hosts(path, encoding=encoding)
