"""From a station file to the site that the designer takes."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from modelgen.domain.exhibits import Exhibit, Point
from modelgen.domain.settings import Loads
from modelgen.domain.station import Segment
from modelgen.domain.station_settings import PumpSpec
from modelgen.domain.station_site import StationSite
from modelgen.errors import InputError, errors_in
from modelgen.inputs.drawn.identifiers import safe_ids
from modelgen.inputs.formats.files import local_file
from modelgen.inputs.formats.toml_file import read_toml, validated
from modelgen.inputs.project.main_file import main_file
from modelgen.inputs.project.standard_file import resolve_standard, standard_path
from modelgen.inputs.project.station_file import Catalogue, SegmentTable, StationFile
from modelgen.loads.study import flow_study
from modelgen.messages import Language, msg, spoken
from modelgen.rulebook import PipeSize, Standard, StationCriteria, pipe_series, with_overrides


@dataclass(frozen=True, slots=True)
class StationInput:
    name: str
    language: Language
    standard: Standard
    site: StationSite
    study: list[Exhibit]
    files: list[Path]


def read_station(path: Path, language: Language | None) -> StationInput:
    """Read a station file and the files it names. ``language`` overrides the file's own."""
    with main_file(path, language) as (data, stated):
        if "force_main" not in data and {"outlets", "network"} & data.keys():
            raise InputError(path, None, msg("guidance.is_project"))
        file = validated(StationFile, data, path)
        standard = with_overrides(resolve_standard(file.standard, path), file.criteria, path)
        standard = standard.with_mark(file.decimal_mark)
        language = spoken(stated, standard.dialect)
        with errors_in(language):
            return _station(path, file, standard, language)


def _station(path: Path, file: StationFile, standard: Standard, language: Language) -> StationInput:
    catalogue = local_file(file.pumps.catalogue, path, "pumps.catalogue") if file.pumps.catalogue else None
    flows, study = _flows(file, standard, path)
    _require_levels_under_inlet(file, path)
    site = StationSite(
        id=safe_ids([file.id])[0],
        **flows,
        ground_m=file.site.ground_m,
        inlet_invert_m=file.site.inlet_invert_m,
        water_table_depth_m=file.site.water_table_depth_m,
        main_profile=_profile(file, standard.station),
        profile_at_crown=file.force_main.profile is None,
        segments=_segments(file, standard.station, path),
        head_margin_m=file.force_main.margin_m,
        pump_flow_lps=file.pumps.flow_lps,
        duty_pumps=file.pumps.duty,
        standby_pumps=file.pumps.standby,
        pumps=_offers(file, catalogue, path) if catalogue else [file.pumps],
        well=file.well,
        screen=file.screen,
        grit=file.grit,
    )
    files = [read for read in (path, standard_path(file.standard, path), catalogue) if read]
    return StationInput((file.name or "").strip() or path.stem, language, standard, site, study, files)


def _flows(file: StationFile, standard: Standard, path: Path) -> tuple[dict[str, Any], list[Exhibit]]:
    """A flow that is given takes the place of the study's."""
    given, exhibits = file.flows, []
    peak_lps, mean_lps, first_lps, min_lps = given.peak_lps, given.mean_lps, given.first_mean_lps, given.min_lps
    if given.people or file.population or (file.loads and file.loads.sources):
        loads, people = file.loads or Loads(), given.people or 0.0
        study = flow_study(loads, file.population, standard, people, given.sewer_length_m, given.manholes, path)
        scale = mean_lps / study.mean_lps if mean_lps else 1.0
        peak_lps, mean_lps, exhibits = peak_lps or study.peak_lps, mean_lps or study.mean_lps, study.exhibits
        first_lps = first_lps or study.first_mean_lps * scale
        min_lps = min_lps or study.first_min_lps * first_lps / study.first_mean_lps
    elif file.loads or given.sewer_length_m or given.manholes:
        raise InputError(path, "flows.people", msg("station.loads_without_people"))
    if not (peak_lps and mean_lps):
        raise InputError(path, "flows", msg("station.no_flows"))
    first_lps = first_lps or mean_lps
    min_lps = min_lps or first_lps * standard.loads.min_flow_factor.value
    if not (min_lps <= first_lps <= (given.first_peak_lps or peak_lps) and mean_lps <= peak_lps):
        raise InputError(path, "flows", msg("station.flows_order", least=min_lps, mean=mean_lps, peak=peak_lps))
    flows = {"peak_inflow_lps": peak_lps, "mean_inflow_lps": mean_lps, "min_inflow_lps": min_lps}
    return flows | {"first_mean_inflow_lps": first_lps, "first_peak_inflow_lps": given.first_peak_lps}, exhibits


def _require_levels_under_inlet(file: StationFile, path: Path) -> None:
    for key in ("start_m", "stop_m", "floor_m"):
        level_m, inlet_m = getattr(file.well, key), file.site.inlet_invert_m
        if level_m is not None and level_m >= inlet_m:
            raise InputError(path, f"well.{key}", msg("station.over_inlet", level=level_m, inlet=inlet_m))


def _profile(file: StationFile, criteria: StationCriteria) -> list[Point]:
    """Without one, a straight line from the least cover at the station."""
    main = file.force_main
    if main.discharge_m is None:
        return [(chainage_m, invert_m) for chainage_m, invert_m in main.profile or ()]
    start_m = min(file.site.ground_m - criteria.min_cover_m.value, main.discharge_m)
    return [(0.0, start_m), (main.lengths_m[0], main.discharge_m)]


def _segments(file: StationFile, criteria: StationCriteria, path: Path) -> list[Segment]:
    tables = list(file.force_main.segments)
    if not any(table.part == "main" for table in tables):
        tables.append(SegmentTable(length_m=max(file.force_main.lengths_m[0], 0.01)))
    keys = ("hazen_williams_c", "roughness_mm")
    used, unused = keys if criteria.friction.value == "hazen_williams" else keys[::-1]
    segments = []
    for number, table in enumerate(tables, 1):
        place = f"force_main.segments[{number}]"
        if getattr(table, unused) is not None and getattr(table, used) is None:
            problem = msg("station.other_friction", formula=criteria.friction.value, key=used)
            raise InputError(path, f"{place}.{unused}", problem)
        k = sum(fitting.k * fitting.count for fitting in table.fittings or ())
        pipe = _pipe(table, criteria, path, place)
        segments.append(Segment(table.part, pipe, table.length_m, k, getattr(table, used), bool(table.diameter_mm)))
    if all(table.fittings is None for table in tables):
        segments[0] = replace(segments[0], fittings_k=criteria.fittings_k.value)
    return segments


def _pipe(table: SegmentTable, criteria: StationCriteria, path: Path, place: str) -> PipeSize:
    bore_mm, material = table.diameter_mm or 100.0, (table.material or criteria.material.value).strip()
    try:
        pipe = min(pipe_series(material.upper()), key=lambda size: abs(size.inner_mm - bore_mm)).with_bore(bore_mm)
    except KeyError:
        pipe = PipeSize(material, bore_mm, bore_mm, 0.0, None, 0.0)
    if table.wall_mm:
        outer_mm = bore_mm + 2 * table.wall_mm
        pipe = replace(pipe, nominal_mm=round(outer_mm), outer_mm=outer_mm, wall_mm=table.wall_mm)
    pipe = replace(pipe, rating_m=table.rating_m or pipe.rating_m, modulus_gpa=table.modulus_gpa or pipe.modulus_gpa)
    if table.part == "main" and not (pipe.wall_mm and pipe.rating_m and pipe.modulus_gpa):
        raise InputError(path, f"{place}.material", msg("station.unknown_material", material=material))
    return pipe


def _offers(file: StationFile, catalogue: Path, path: Path) -> list[PumpSpec]:
    pumps = validated(Catalogue, read_toml(catalogue), catalogue).pumps
    for number, pump in enumerate(pumps, 1):
        if not (pump.name and pump.curve):
            raise InputError(catalogue, f"pumps[{number}].{'curve' if pump.name else 'name'}", msg("input.missing_key"))
    wanted = file.pumps.name.strip()
    chosen = [pump for pump in pumps if wanted.casefold() in ("", pump.name.strip().casefold())]
    if not chosen:
        names = ", ".join(pump.name for pump in pumps)
        raise InputError(path, "pumps.name", msg("input.want_choice", given=repr(wanted), choices=names))
    fixed = file.pumps.model_dump(include={"efficiency", "motor_kw", "npsh_m"}, exclude_none=True)
    return [pump.model_copy(update=fixed) for pump in chosen]
