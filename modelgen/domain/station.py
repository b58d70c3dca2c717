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
    static_head_m: float  # from the stop level to the main's highest crown, plus any suction vacuum
    operating_flow_lps: float  # what the duty pumps really deliver, and the sewer below must carry
    pump_curve: list[Point]  # (L/s, m) of one pump, from zero flow
    loss_curve: list[Point]  # (total L/s, m) of head needed over the static one, from zero flow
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
    min_inflow_lps: float = 0.0
    solids: bool = True  # raw sewage, not septic effluent
    suction_vacuum_m: float = 0.0
    main_profile: list[Point] = field(default_factory=list)  # (chainage, invert), station to discharge
    main_wall_mm: float = 0.0
    main_modulus_gpa: float = 0.0
    # None where the station was not designed here.
    ground_m: float | None = None
    inlet_invert_m: float | None = None
    intake_m: float | None = None  # level of the pumps' suction
    volute_diameter_m: float | None = None
