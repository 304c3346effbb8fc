"""Bluesky's follow graph, read from an AppView without logging in."""

from adapters.bluesky.adapter import BlueskyAdapter

__all__ = ["BlueskyAdapter"]
