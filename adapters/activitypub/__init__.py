"""Reads follower collections from any ActivityPub server, with unsigned requests."""

from adapters.activitypub.adapter import ActivityPubAdapter

__all__ = ["ActivityPubAdapter"]
