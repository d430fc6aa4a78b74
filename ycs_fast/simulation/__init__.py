"""Playing policies on real days."""
