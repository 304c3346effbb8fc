"""Polite, metered and guarded HTTP, for any source.

    client = Client(context, Rate(300, 300))            # raises BadInput, and sends nothing
    reply = await client.get("https://example.org/things?limit=80")
    if reply.status == 200:
        things = reply.json()

An adapter passes its `wait`, `host_cost` and `aclose` on to the client's.
"""

from adapters.http.client import Client
from adapters.http.replies import Reply, ServerError
from adapters.http.urls import Url, host_of, normal_host, parse_url

__all__ = ["Client", "Reply", "ServerError", "Url", "host_of", "normal_host", "parse_url"]
