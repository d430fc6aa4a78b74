"""From a schedule or a result to a file."""
