"""A designed lift station."""

from dataclasses import dataclass, field

from modelgen.domain.exhibits import Exhibit, Point


@dataclass(slots=True)
class Station:
    id: str  # that of its node
    mean_inflow_lps: float
    peak_inflow_lps: float
    duty_pumps: int
    standby_pumps: int
    pump_flow_lps: float  # design flow of all duty pumps together
    total_head_m: float  # at that flow
    static_head_m: float
    operating_flow_lps: float  # what the duty pumps really deliver, and the sewer below must carry
    pump_curve: list[Point]  # (L/s, m) of one pump, from zero flow
    loss_curve: list[Point]  # (total L/s, m) of friction and fittings, from zero flow
    main_diameter_mm: float  # inner
    main_nominal_mm: float
    main_material: str  # catalogue series, such as "PE100 SDR 17"
    main_rating_m: float
    well_area_m2: float
    floor_m: float  # levels above datum
    stop_m: float
    start_m: float
    useful_volume_m3: float
    power_kw: float  # motor of one pump
    energy_kwh_year: float
    exhibits: list[Exhibit] = field(default_factory=list)
