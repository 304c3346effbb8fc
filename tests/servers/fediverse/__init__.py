"""The stand-in fediverse; `tests.servers` shows its use."""
