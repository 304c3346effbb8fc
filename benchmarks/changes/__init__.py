"""Keeping a graph current: how well `--goal changes` keeps up with a graph that changes."""
