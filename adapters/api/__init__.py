"""Reads any JSON API from a description in TOML. docs/apis.md explains the format."""
