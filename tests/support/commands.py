"""What the commands print."""

KEYS = {
    "trains",
    "lines",
    ("transfer_directions"),
    "movable",
    "feeders",
    "syncs",
    "syncs_day",
    "transfer_wait",
    "platform_wait",
    "equilibrium",
    "transfer_efficiency",
    "trend_breach",
}
