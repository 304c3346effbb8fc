"""What the watched lists held, where they disagree, and what has changed in them."""
