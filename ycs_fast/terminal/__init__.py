"""Many blocks that share a pool of cranes."""
