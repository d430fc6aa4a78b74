"""Finding good schedules, and proving how good they are."""
