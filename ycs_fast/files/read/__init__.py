"""From a file or a frame to an instance or a schedule."""
