"""Reads any JSON API from a description in TOML. docs/reference/api-descriptions.md has the format."""
