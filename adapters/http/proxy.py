"""The one proxy that the user may name. Its address can hold a password, which no message repeats."""

import os

import httpx

from adapters.errors import BadInput, Cause, SourceFailed
from adapters.http.urls import is_port

_VARIABLES = ("HTTPS_PROXY", "https_proxy", "ALL_PROXY", "all_proxy")
_EXAMPLE = "Write it like http://proxy.example.edu:3128, with user:password@ before the host if it needs one."


def parse_proxy(text: str | None) -> httpx.Proxy | None:
    """The proxy that `--proxy` names, or None if it is empty. Raises `BadInput`."""
    address = (text or "").strip()
    if not address:
        return None
    if "://" not in address:
        address = f"http://{address}"

    try:
        url = httpx.URL(address)
    except (httpx.InvalidURL, ValueError):
        url = httpx.URL()  # the error would quote the text
    if not _is_proxy_url(url):
        raise BadInput(f"--proxy is not the address of an HTTP proxy. {_EXAMPLE}")
    return httpx.Proxy(url)


def _is_proxy_url(url: httpx.URL) -> bool:
    if url.scheme not in ("http", "https"):
        return False
    if not url.host or b"%" in url.raw_host:
        return False
    # An unescaped / ? or # in a password makes the user's name pass for the host.
    if url.raw_path != b"/" or url.fragment:
        return False
    return not url.port or is_port(url.port)


def proxy_name(proxy: httpx.Proxy) -> str:
    """The proxy as a message names it, without its login."""
    return f"the proxy {proxy.url.netloc.decode()}"


def login_refused(proxy: httpx.Proxy) -> SourceFailed:
    """The error for the proxy's 407, after which no host can be reached."""
    problem = "refused the login in --proxy" if proxy.auth else "wants a login"
    message = f"Nothing can be read: {proxy_name(proxy)} {problem} (407). {_EXAMPLE}"
    return SourceFailed(message, cause=Cause.NO_ROUTE)


def proxy_advice() -> str:
    """A sentence for an error, where the environment names a proxy that the crawl does not use."""
    for variable in _VARIABLES:
        if os.environ.get(variable):
            return f" {variable} is set, but only a proxy given with --proxy is used."
    return ""
