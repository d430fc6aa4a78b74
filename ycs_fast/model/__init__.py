"""The problem and its solutions. Nothing here knows how a schedule is found."""
