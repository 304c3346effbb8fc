"""Reads the files that list things and are no graph: seeds, explored nodes, labels and hosts."""
