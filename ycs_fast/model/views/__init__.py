"""Schedules and results as people and other programs read them."""
