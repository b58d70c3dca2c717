"""A station from its site: well, main and pumps, sized until they agree."""

from dataclasses import replace

from modelgen.designers.station.exhibits import station_exhibits
from modelgen.designers.station.force_main import ForceMain, choose_main
from modelgen.designers.station.pumps import (
    Pumps,
    duty_pumps,
    pump_flow_lps,
    running_point,
    specify_pumps,
    yearly_energy_kwh,
)
from modelgen.designers.station.site import StationSite
from modelgen.designers.station.wet_well import WetWell, least_volume_m3, size_well, turns
from modelgen.domain.exhibits import Point
from modelgen.domain.station import Station
from modelgen.hydraulics.pumps import in_parallel
from modelgen.rulebook import Criteria

_MAX_ROUNDS = 8


def design_station(site: StationSite, criteria: Criteria) -> Station:
    """The best station for a site. On a site too hard for one, it is the checks that say so."""
    standby = int(criteria.number("standby_pumps"))
    well, main, pumps = _size(site, standby, criteria)
    top_m = main.delivery_level_m(0.0)
    station = Station(
        id=site.id,
        mean_inflow_lps=site.mean_inflow_lps,
        peak_inflow_lps=site.peak_inflow_lps,
        min_inflow_lps=site.min_inflow_lps,
        solids=site.solids,
        suction_vacuum_m=site.suction_vacuum_m,
        duty_pumps=pumps.duty,
        standby_pumps=standby,
        pump_flow_lps=pumps.flow_lps,
        operating_flow_lps=pumps.flow_lps,  # the curve is drawn through the duty point
        total_head_m=pumps.head_m,
        static_head_m=top_m - well.stop_m + site.suction_vacuum_m,
        pump_curve=pumps.curve,
        loss_curve=[(q, main.delivery_level_m(q) - top_m) for q, _ in in_parallel(pumps.curve, pumps.duty)],
        power_kw=pumps.motor_kw,
        energy_kwh_year=yearly_energy_kwh(pumps, site.mean_inflow_lps, criteria),
        main_profile=list(main.profile),
        main_diameter_mm=main.pipe.inner_mm,
        main_nominal_mm=main.pipe.nominal_mm,
        main_material=main.pipe.material,
        main_rating_m=main.pipe.rating_m or 0.0,
        main_wall_mm=main.pipe.wall_mm,
        main_modulus_gpa=main.pipe.modulus_gpa,
        ground_m=site.ground_m,
        inlet_invert_m=site.inlet_invert_m,
        well_area_m2=well.area_m2,
        volute_diameter_m=well.volute_m,
        floor_m=well.floor_m,
        intake_m=well.intake_m,
        stop_m=well.stop_m,
        start_m=well.start_m,
        useful_volume_m3=well.volume_m3,
    )
    station.exhibits = station_exhibits(site, station, main, pumps, criteria)
    return station


def _size(site: StationSite, standby: int, criteria: Criteria) -> tuple[WetWell, ForceMain, Pumps]:
    """The volume sets the stop level, that the head and the motor, and the motor the volume."""
    flow_lps = site.pump_flow_lps or pump_flow_lps(site.peak_inflow_lps, criteria, site.solids)
    duty = duty_pumps(flow_lps, criteria)
    sharing = turns(duty, standby, criteria)
    profile = _profile(site)
    volume_m3 = least_volume_m3(flow_lps, 0.0, sharing, criteria)
    for _ in range(_MAX_ROUNDS):
        well = size_well(site, max(volume_m3, site.least_volume_m3), flow_lps / duty, duty + standby, criteria)
        suction_m = well.stop_m - site.suction_vacuum_m
        main = choose_main(profile, flow_lps, suction_m, criteria, site.solids)
        if site.main_bore_mm:
            main = replace(main, pipe=main.pipe.with_bore(site.main_bore_mm))
        pumps = specify_pumps(flow_lps, main.delivery_level_m(flow_lps) - suction_m, criteria)
        # Over a cycle the water stands above the stop level, so the pumps give more than their duty.
        mean_lps, _ = running_point(pumps.curve, duty, main, suction_m + (well.start_m - well.stop_m) / 2)
        volume_m3 = least_volume_m3(mean_lps, pumps.motor_kw, sharing, criteria)
        if volume_m3 <= well.volume_m3:
            break
    return well, main, pumps


def _profile(site: StationSite) -> list[Point]:
    """Chainages from zero. The riser reaches the inlet's level, or the well would drain by itself."""
    given = site.main_profile or [(0.0, site.inlet_invert_m)]
    profile = [(chainage_m - given[0][0], invert_m) for chainage_m, invert_m in given]
    return profile if profile[0][1] >= site.inlet_invert_m else [(0.0, site.inlet_invert_m), *profile]
