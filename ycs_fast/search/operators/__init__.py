"""The ways in which the default search betters its schedule or its bound, one to a file."""
