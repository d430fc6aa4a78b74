"""What the readers and the writers of our own tables agree on."""

OWN_HEADING, OWN_VERSIONS = "ycs_fast_format", (1, 2, 3)
FORMULA_SIGNS = ("=", "+", "-", "@", "'")  # with which text in our CSV files gets an apostrophe in front
STANDS_HEADING = "ycs_fast_stands"  # in a plan made in mid-shift: each crane's time and slot then, as JSON
