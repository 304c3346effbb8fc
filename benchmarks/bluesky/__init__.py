"""What a large crawl costs in memory, processor time and writing, on an invented Bluesky."""
