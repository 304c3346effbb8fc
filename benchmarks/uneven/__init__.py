"""An uneven fediverse: crawls of simulated servers of many sizes and kinds, on virtual time."""
