"""Crawls of third-party servers, which `tests/servers/install.sh` installs."""
