"""What the Mastodon and ActivityPub adapters share: names, discovery and consent."""
