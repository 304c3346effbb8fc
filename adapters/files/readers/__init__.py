"""Reads graphs. There is a module for each format, and `detection` picks one by the file's content."""
