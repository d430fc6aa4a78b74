"""Instances, schedules and results in files."""
