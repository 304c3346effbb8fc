"""One run against one database: checks the inputs, takes the lock, and wires the parts together."""
