"""The options of every adapter that talks to servers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, ClassVar, Literal

from adapters.options.declaration import Option, OptionGroup, UnusedWhen
from adapters.options.loosening import SettingChange, drops_items, limit, name_a_few
from adapters.rate import Rate

_NO_HOSTS = UnusedWhen(lambda run: run.traits.from_file, "since a dataset has no hosts")
_NO_OPT_OUTS = UnusedWhen(lambda run: run.traits.from_file, "since a dataset has no opt-outs")


def _is_faster(new: Rate | None, old: Rate | None) -> bool:
    if old is None:
        return False
    return new is None or new.interval < old.interval


def _permits_more_hosts(change: SettingChange) -> str | None:
    added = change.new - change.old
    if change.old and added:
        return f"{change.flag} now also permits {name_a_few(added)}"
    return None


def _skips_more_robots(change: SettingChange) -> str | None:
    added = change.new - change.old
    if added:
        return f"{change.flag} now skips robots.txt on {name_a_few(added)}"
    return None


def _permits_private(change: SettingChange) -> str | None:
    if change.new and not change.old:
        return f"{change.flag} now permits private addresses and plain HTTP"
    return None


def _drops_proxy(change: SettingChange) -> str | None:
    if change.earlier.proxied and not change.new:
        return f"The last run's {change.flag} no longer holds, so requests go directly"
    return None


def _drops_tokens(change: SettingChange) -> str | None:
    missing = set(change.earlier.token_hosts) - set(change.new)
    if not missing:
        return None
    return f"The last run had a token for {name_a_few(missing)}, and this one has none. Tokens are not stored"


@dataclass(frozen=True, kw_only=True)
class HttpOptions(OptionGroup):
    """Who the crawler says it is, which servers it may contact, and how."""

    help_group: ClassVar[str] = "Manners"

    contact: Annotated[
        str | None,
        Option(help="How admins reach you. Required on a live network.", metavar="URL_OR_EMAIL"),
    ] = None
    rate: Annotated[
        Rate | None,
        Option(help="The limit for each host.", metavar="300/5m", loosens=[limit(_is_faster)]),
    ] = None
    consent: Annotated[
        Literal["default", "strict"],
        Option(
            help="strict also requires accounts to be discoverable.",
            liftable=False,
            unused=[_NO_OPT_OUTS],
        ),
    ] = "default"
    only_hosts: Annotated[
        frozenset[str],
        Option(
            help="Contact no other host. Repeats.",
            flag="--only-host",
            metavar="HOST",
            names_hosts=True,
            loosens=[drops_items, _permits_more_hosts],
            unused=[_NO_HOSTS],
        ),
    ] = frozenset()
    skip_hosts: Annotated[
        frozenset[str],
        Option(
            help="Never contact this host or its subdomains. Repeats.",
            flag="--skip-host",
            metavar="HOST",
            names_hosts=True,
            loosens=[drops_items],
            unused=[_NO_HOSTS],
        ),
    ] = frozenset()
    skip_hosts_file: Annotated[
        list[Path],
        Option(
            help="Hosts to skip: one a line, or Mastodon's domain blocks. Repeats.",
            metavar="FILE",
            remembered=False,  # the hosts in it join `skip_hosts`
        ),
    ] = field(default_factory=list)
    own_hosts: Annotated[
        frozenset[str],
        Option(
            help="A server that you run: skip its robots.txt. Repeats.",
            flag="--own-host",
            metavar="HOST",
            names_hosts=True,
            loosens=[_skips_more_robots],
            unused=[_NO_HOSTS],
        ),
    ] = frozenset()
    allow_private: Annotated[
        bool,
        Option(help="Permit private addresses and plain HTTP.", loosens=[_permits_private]),
    ] = False
    proxy: Annotated[
        str | None,
        Option(
            help="Send every request through this HTTP proxy.",
            metavar="URL",
            remembered=False,  # its address may hold a password
            liftable=True,
            loosens=[_drops_proxy],
            unused=[_NO_HOSTS],
        ),
    ] = field(default=None, repr=False)
    tokens: Annotated[
        Mapping[str, str],
        Option(
            help="A bearer token for each host.",
            has_flag=False,
            names_hosts=True,
            remembered=False,
            loosens=[_drops_tokens],
            unused=[_NO_HOSTS],
        ),
    ] = field(default_factory=dict, repr=False)

    def allows(self, host: str) -> bool:
        """Whether the user lets us contact `host`."""
        if self.skips(host):
            return False
        if not self.only_hosts:
            return True
        return not self.only_hosts.isdisjoint(_spellings(host))

    def skips(self, host: str) -> bool:
        """Whether `skip_hosts` names `host`, or a domain that it is under."""
        for name in _spellings(host):
            labels = name.split(".")
            domains = (".".join(labels[start:]) for start in range(len(labels)))
            if not self.skip_hosts.isdisjoint(domains):
                return True
        return False


def _spellings(host: str) -> set[str]:
    """The host with its port, and without it."""
    without_port = host.rpartition(":")[0]
    return {host, without_port or host}
