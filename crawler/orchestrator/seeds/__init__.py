"""Seeds, from the text that a user typed to the first nodes of a crawl."""
