"""Crawls of a known graph, without a database or a network."""
