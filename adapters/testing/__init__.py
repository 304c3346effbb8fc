"""Tools for testing adapters."""
