"""Keeps a run within `--max-memory`, and within what its machine has."""
