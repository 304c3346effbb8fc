"""Reads any JSON API from a description in TOML. docs/guides/apis.md explains the format."""
