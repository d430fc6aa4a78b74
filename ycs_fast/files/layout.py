"""What the readers and the writers of our own tables agree on."""

OWN_HEADING, OWN_VERSIONS = "ycs_fast_format", (1, 2, 3)
FORMULA_SIGNS = ("=", "+", "-", "@", "'")  # with which text in our CSV files gets an apostrophe in front
STANDS_HEADING = "ycs_fast_stands"  # in a plan made in mid-shift: each crane's time and slot then, as JSON

PROFILE_FORMAT, PROFILE_VERSIONS = "ycs_fast profile", (1,)
BY_KIND, ANY_KIND = ("duration", "weight", "deadline"), "*"
CRANE_OPTIONS = ("cranes", "travel_time", "spacing", "crane_start", "crane_ready", "rail", "crane_names", "breaks")
READING_OPTIONS = (
    "encoding",
    "sheet",
    "decimal",
    "date_order",
    "time_unit",
    "shift_start",
    "time_zone",
    "position_format",
    "ignore",
    "blank",
    "block",
)
