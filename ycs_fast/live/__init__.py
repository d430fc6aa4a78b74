"""Deciding again at every event."""
