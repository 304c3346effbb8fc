"""Reads lists through Mastodon's client API, and through ActivityPub where a server has no such API."""

from adapters.mastodon.adapter import MastodonAdapter

__all__ = ["MastodonAdapter"]
