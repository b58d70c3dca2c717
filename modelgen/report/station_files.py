"""Every file of a lift station designed on its own."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from modelgen.costs.price_file import load_prices
from modelgen.domain.exhibits import Exhibit, Notice
from modelgen.domain.outcome import Check, Run, Status
from modelgen.domain.station import Station
from modelgen.hydraulics.force_main import ForceMain
from modelgen.hydraulics.pumps import head_at_m
from modelgen.hydraulics.surge_envelope import surge_of
from modelgen.messages import Language, Message, msg
from modelgen.report.calculations.station import station_exhibits
from modelgen.report.calculations.station_surge import protection_cost
from modelgen.report.findings import banner
from modelgen.report.formulas import station_formulas
from modelgen.report.page import write_page
from modelgen.report.reservations import departures
from modelgen.report.sheet import write_csv
from modelgen.report.summary import verdict_summary, write_summary
from modelgen.report.tables import checks_sheet
from modelgen.rulebook import Standard

_PLAIN = (
    *("mean_inflow_lps", "peak_inflow_lps", "min_inflow_lps", "duty_pumps", "standby_pumps", "pump_flow_lps"),
    *("total_head_m", "static_head_m", "operating_flow_lps", "useful_volume_m3", "required_volume_m3"),
    *("well_area_m2", "floor_m", "stop_m", "start_m", "main_diameter_mm", "power_kw", "energy_kwh_year"),
)


@dataclass(frozen=True, slots=True)
class StationOutcome:
    name: str
    standard: Standard
    station: Station
    study: list[Exhibit]  # of the population and the flows
    model: str
    run: Run
    checks: list[Check]
    status: Status
    reasons: list[Message]
    notices: list[Notice]


def station_summary(outcome: StationOutcome, language: Language) -> dict[str, Any]:
    station, main = outcome.station, ForceMain.of(outcome.station, outcome.standard.station)
    assert main
    surge, flow_lps = surge_of(main, station.pump_flow_lps, station.total_head_m), station.operating_flow_lps
    head_m = head_at_m(station.pump_curve, flow_lps / station.duty_pumps)
    figures = {name: getattr(station, name) for name in _PLAIN} | {
        "wave_speed_ms": surge.celerity_ms,
        "surge_m": surge.rise_m,
        "operating_head_m": head_m,
        "operating_velocity_ms": max(main.velocities_ms(flow_lps)),
        "operating_surge_m": surge_of(main, flow_lps, head_m).rise_m,
    }
    if run := outcome.run.stations.get(station.id):
        figures |= {
            "simulated_flow_lps": run.flow_lps,
            "simulated_head_m": run.head_m,
            "simulated_starts_per_hour": run.starts_per_hour,
        }
    rounded = {name: round(value, 3) for name, value in figures.items()}
    fitted = station.protection
    chosen = {
        "main_material": station.main_material,
        "assumed_curve": not station.curve_range_lps,
        "timed_start_min": station.timed_start_min,
        "air_valves_m": [round(at_m, 1) for at_m in fitted.crests_m],
        "drains_m": [round(at_m, 1) for at_m in fitted.drains_m],
        "surge_valves_m": [round(at_m, 1) for at_m in fitted.surge_valves_m],
        "surge_vessel_m3": fitted.vessel.volume_m3 if fitted.vessel else None,
    }
    return verdict_summary(outcome, outcome.standard, [outcome.run], language) | {
        "name": outcome.name,
        "station": rounded | chosen,
    }


def write_station(outcome: StationOutcome, folder: Path, language: Language) -> None:
    (folder / "model.inp").write_text(outcome.model, encoding="utf-8", newline="")
    write_csv(checks_sheet(outcome.checks, language), folder / "checks.csv")
    summary = station_summary(outcome, language)
    write_summary(summary, folder / "summary.json")
    sections = ["loads", "station"] if outcome.study else ["station"]
    remarks = departures([criterion for name in sections for criterion in outcome.standard.sections[name]])
    remarks += [msg("report.count_notices", count=len(outcome.notices))] if outcome.notices else []
    write_page(
        "station.html",
        folder / "report.html",
        language,
        outcome=outcome,
        figures=summary["station"],
        verdict=banner(outcome.status, outcome.checks, [outcome.run], outcome.reasons, remarks),
        formulas=station_formulas(outcome.standard.station),
        calculations=[
            *station_exhibits(outcome.station, outcome.standard.station),
            *protection_cost(outcome.station, load_prices()),
        ],
        criteria={name: list(outcome.standard.sections[name]) for name in sections},
    )
