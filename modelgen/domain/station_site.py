"""What a lift station is designed for."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from modelgen.domain.exhibits import Point
from modelgen.domain.station import Segment
from modelgen.domain.station_settings import GritSpec, PumpSpec, ScreenSpec, WellSpec


@dataclass(frozen=True, slots=True, kw_only=True)
class StationSite:
    id: str
    mean_inflow_lps: float
    peak_inflow_lps: float
    min_inflow_lps: float  # in the first year
    ground_m: float  # also taken as the altitude
    inlet_invert_m: float  # of the lowest incoming sewer
    main_profile: Sequence[Point]  # (chainage, invert) from the station to a free discharge, both included
    water_table_depth_m: float | None = None
    suction_vacuum_m: float = 0.0  # when pumping from a vacuum tank
    solids: bool = True  # False for septic effluent
    least_volume_m3: float = 0.0
    first_mean_inflow_lps: float | None = None  # default: the final year's
    first_peak_inflow_lps: float | None = None  # what the first stage's pumps are sized for
    profile_at_crown: bool = False  # main_profile holds crowns, not inverts
    pump_flow_lps: float | None = None  # fixed by the user, like all that follow
    main_bore_mm: float | None = None
    segments: Sequence[Segment] = ()
    head_margin_m: float = 0.0
    duty_pumps: int | None = None
    standby_pumps: int | None = None
    pumps: Sequence[PumpSpec] = ()  # to choose from
    well: WellSpec = field(default_factory=WellSpec)
    screen: ScreenSpec | None = None
    grit: GritSpec | None = None
