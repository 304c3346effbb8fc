"""Measures how well `--goal estimate` tells the size of a network or a group."""
