"""A vacuum station's tank and vacuum pumps (MAPAS 21 §2.2.4)."""

import math
from collections.abc import Sequence

from modelgen.domain.network import Network, Pipe, VacuumStation
from modelgen.hydraulics.atmosphere import atmosphere_m
from modelgen.hydraulics.vacuum_budget import Budget
from modelgen.hydraulics.vacuum_station import (
    KW_PER_AIR_LPS,
    air_by_flow_lps,
    air_by_time_lps,
    least_tank_m3,
    operating_volume_m3,
    pump_down_factor,
    running_load_kw,
    shut_level_m,
)
from modelgen.systems.context import Context
from modelgen.systems.force_mains import add_station

_GENERATOR_STEP_KW = 5.0  # assumed
_LARGEST_PUMP_LPS = 300.0  # assumed
_UNDER_INLET_M = 1.0  # at least; the mains must enter above the emergency levels


def add_vacuum_station(
    network: Network,
    context: Context,
    main: list[Pipe],
    pipes: Sequence[Pipe],
    budgets: dict[str, Budget],
    peak_lps: float,
) -> None:
    """``pipes`` are those that drain to the station at the start of ``main``."""
    id_ = main[0].start
    criteria, share = context.project.standard.sav, budgets[id_].share
    mean_lps, inlet_m = main[0].mean_flow_lps, min(pipe.invert_down_m for pipe in pipes if pipe.end == id_)
    discharge = add_station(
        network,
        context,
        main,
        peak_lps,
        inlet_m - _UNDER_INLET_M,
        suction_vacuum_m=criteria.discharge_vacuum_m.value * share,
        least_volume_m3=operating_volume_m3(mean_lps, main[0].design_flow_lps),
        too_high_m=lambda trial: shut_level_m(trial.stop_m, trial.start_m) - inlet_m,
    )
    operating_m3, longest_m = discharge.useful_volume_m3, max(budgets[pipe.start].length_m for pipe in pipes)
    pipes_m3 = sum(math.pi * (pipe.diameter_mm / 2000) ** 2 * pipe.length_m for pipe in pipes)
    tank_m3, factor = least_tank_m3(operating_m3, criteria), pump_down_factor(criteria)
    by_flow_lps = air_by_flow_lps(peak_lps, longest_m, criteria)
    by_time_lps = air_by_time_lps(pipes_m3, operating_m3, criteria)
    air_lps = float(math.ceil(max(by_flow_lps, by_time_lps * 1.03)))
    # Pumps sized by flow may empty a small network too fast; a larger tank slows them.
    slow_m3 = 60 * criteria.min_pump_down_min.value * air_lps / 1000 / factor - 2 / 3 * pipes_m3 + operating_m3
    # The air let in with the sewage has expanded by the time that it reaches the pumps.
    expansion = 1 / (1 - criteria.stop_vacuum_m.value / atmosphere_m(0))
    mean_air_lps = min(air_by_flow_lps(mean_lps, longest_m, criteria) * expansion, air_lps)
    standby_kw = criteria.generator_factor.value * running_load_kw(air_lps, discharge)
    network.vacuum_stations[id_] = VacuumStation(
        id=id_,
        houses=sum(network.pits[pipe.start].houses for pipe in pipes if pipe.service),
        atmosphere_share=share,
        tank_m3=math.ceil(max(tank_m3, slow_m3) * 10 - 1e-9) / 10,
        operating_m3=operating_m3,
        pipes_m3=pipes_m3,
        longest_line_m=longest_m,
        air_lps=air_lps,
        duty_pumps=math.ceil(air_lps / _LARGEST_PUMP_LPS),
        standby_pumps=1,
        energy_kwh_year=KW_PER_AIR_LPS * 8760 * mean_air_lps,
        generator_kw=_GENERATOR_STEP_KW * math.ceil(standby_kw / _GENERATOR_STEP_KW),
    )
