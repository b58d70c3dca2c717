"""What our models add to a network: the writers make these elements, and the checks find them in a run."""

SUMP_M2 = 0.2  # for each valve
SUMP_DEPTH_M = 1.0  # the valve lifts the sewage this far
SUMP_FULL_M = 0.9  # over its floor


def pump_id(unit: str) -> str:
    """Units are always named by us, so this cannot be too long."""
    return f"{unit}_pump"


def valve_id(pit: str) -> str:
    return f"{pit}_valve"
