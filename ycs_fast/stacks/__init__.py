"""Boxes that lie under others."""
