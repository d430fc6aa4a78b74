"""What the readers and the writers of our own tables agree on."""

OWN_HEADING, OWN_VERSIONS = "ycs_fast_format", (1, 2, 3, 4)
FORMULA_SIGNS = ("=", "+", "-", "@", "'")  # with which text in our CSV files gets an apostrophe in front
STANDS_HEADING = "ycs_fast_stands"  # in a plan made in mid-shift: each crane's time and slot then, as JSON

RULE_FORMAT, RULE_VERSIONS = "ycs_fast rule", (1,)
PROFILE_FORMAT, PROFILE_VERSIONS = "ycs_fast profile", (1, 2)
BY_KIND, ANY_KIND = ("duration", "weight", "deadline"), "*"
DATA_SHEET, SETUP_OPTIONS = ("top_speed", "acceleration", "bay_length"), ("setup", "setup_per_step", "setups")
OF_REAL_CRANES = ("travel_overhead", *DATA_SHEET, "crane_factors", *SETUP_OPTIONS, "setup_names")
CRANE_OPTIONS: tuple[str, ...] = (
    "cranes",
    "travel_time",
    "spacing",
    "crane_start",
    "crane_ready",
    "rail",
    "crane_names",
    "breaks",
)
CRANE_OPTIONS += OF_REAL_CRANES
SINCE_PROFILE_2 = (*OF_REAL_CRANES, "skip", "hours")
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
    "skip",
    "hours",
)
