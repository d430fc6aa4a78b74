"""What the readers and the writers of our own tables agree on."""

OWN_HEADING, OWN_VERSIONS = "ycs_fast_format", (1, 2, 3)
FORMULA_SIGNS = ("=", "+", "-", "@", "'")  # with which text in our CSV files gets an apostrophe in front
