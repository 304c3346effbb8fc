"""What the watched lists hold, and the record of what has changed in them.

Nothing here decides what to read. It is loaded under every goal once a database watches any list.
"""
