"""What a lift station is designed for."""

from collections.abc import Sequence
from dataclasses import dataclass

from modelgen.domain.exhibits import Point


@dataclass(frozen=True, slots=True, kw_only=True)
class StationSite:
    id: str
    mean_inflow_lps: float
    peak_inflow_lps: float
    min_inflow_lps: float
    ground_m: float  # also taken as the altitude
    inlet_invert_m: float  # of the lowest incoming sewer
    main_profile: Sequence[Point]  # (chainage, invert) from the station to a free discharge, both included
    water_table_depth_m: float | None = None
    suction_vacuum_m: float = 0.0  # when pumping from a vacuum tank
    solids: bool = True  # False for septic effluent
    least_volume_m3: float = 0.0
    pump_flow_lps: float | None = None  # fixed by the user, like the next
    main_bore_mm: float | None = None
