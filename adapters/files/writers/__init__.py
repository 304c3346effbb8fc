"""Writes graphs and tables. `formats` picks a writer by the suffix of the file's name."""
