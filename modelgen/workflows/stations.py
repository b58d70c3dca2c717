"""The ``station`` command."""

from collections.abc import Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from modelgen.checks.pump_fit import crowding
from modelgen.checks.station import station_checks
from modelgen.checks.verdict import unevaluated_notices, verdict
from modelgen.domain.exhibits import Notice
from modelgen.domain.outcome import Check
from modelgen.domain.station import Station
from modelgen.engines.epanet.station_run import run_stations
from modelgen.engines.epanet.station_writer import Route, station_model
from modelgen.engines.marks import title
from modelgen.engines.process import warm_engines
from modelgen.errors import InputError
from modelgen.inputs.project.station import read_station
from modelgen.messages import Language, LanguageCode, Message, msg
from modelgen.report.notebook import station_html
from modelgen.report.station_files import StationOutcome, station_summary, write_station
from modelgen.report.tables import checks_table
from modelgen.rulebook import StationCriteria
from modelgen.systems.station import crests_and_drains, design_station, protected, station_notices
from modelgen.workflows.options import Progress, Teller, language_of, speaking
from modelgen.workflows.output import Writable, write_folder
from modelgen.workflows.stale_checks import stale_checks, warn_in_summary

if TYPE_CHECKING:
    import pandas as pd

_OFF_DESIGN = 0.1  # an operating flow this far from the design flow is worth a warning


class StationDesign(Writable):
    """A designed, simulated and checked lift station."""

    def __init__(self, outcome: StationOutcome, inputs: Sequence[Path], language: Language) -> None:
        super().__init__(inputs, language)
        self._outcome = outcome

    def __repr__(self) -> str:
        return f"<StationDesign {self._outcome.name}: {self.status}>"

    def _repr_html_(self) -> str:
        return station_html(self._outcome.checks, self.summary, self._language)

    @property
    def status(self) -> str:
        """``compliant`` or ``noncompliant``."""
        return self._outcome.status

    @property
    def verdict(self) -> str:
        """``complies``, ``partly_verified``, ``fails``, ``not_verified`` or ``infeasible``."""
        return str(self.summary["verdict"])

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The contents of ``summary.json``."""
        return station_summary(self._outcome, self._language)

    @cached_property
    def checks(self) -> "pd.DataFrame":
        """The contents of ``checks.csv``: a row for each rule."""
        return checks_table(self._outcome.checks, self._language)

    def _write(self, target: Path, overwrite: bool) -> Path:
        stale = stale_checks(target, {"model.inp": self._outcome.model})
        return write_folder(target, partial(self._fill, stale=stale), self._inputs, self._language, overwrite)

    def _fill(self, folder: Path, stale: Sequence[Message] = ()) -> None:
        write_station(self._outcome, folder, self._language)
        warn_in_summary(folder, stale, self._language)


def station(path: str | Path, *, lang: LanguageCode | None = None, progress: Progress | None = None) -> StationDesign:
    """Design the lift station of a station file, run it in EPANET and check it. Nothing is written.

    Args:
        path: The station file.
        lang: ``es`` or ``en``. By default, the file's.
        progress: Called with the name of each step and, where known, the fraction done.

    Returns:
        The station, with its checks and verdict.

    Raises:
        InputError: The station file, or one that it names, is wrong.
    """
    language_of(lang)
    given = read_station(Path(path), lang)
    warm_engines(["force_main"])
    teller, criteria = Teller(progress, given.language), given.standard.station
    teller.step(msg("station.designing"))
    designed = design_station(given.site, criteria)
    if designed.stop_m <= designed.floor_m:
        with speaking(given.language):
            raise InputError(Path(path), "well.floor_m", msg("station.floor_too_high", stop=designed.stop_m))
    designed = protected(designed, criteria, crests_and_drains(designed))
    route = Route(designed, [(0.0, 0.0), (5 + designed.main_profile[-1][0], 0.0)])
    heading = title(given.name, "station", given.standard, "worst")
    model, probes = station_model([route], criteria, [designed.id], heading, given.language)
    run = run_stations("model.inp", probes, model, teller.step(msg("progress.run", file="model.inp")))
    teller.step(msg("progress.check"))
    checks = station_checks(designed, criteria, run.stations.get(designed.id))
    status, reasons = verdict(checks, [run])
    notices = _notices(designed, checks, criteria)
    outcome = StationOutcome(
        given.name, given.standard, designed, given.study, model, run, checks, status, reasons, notices
    )
    return StationDesign(outcome, given.files, given.language)


def _notices(designed: Station, checks: Sequence[Check], criteria: StationCriteria) -> list[Notice]:
    messages = [check.note for check in checks if check.rule == "force_main_vapour" and check.note]
    if abs(designed.operating_flow_lps / designed.pump_flow_lps - 1) > _OFF_DESIGN:
        messages.append(msg("station.off_design", flow=designed.operating_flow_lps, design=designed.pump_flow_lps))
    if tight := crowding(designed, criteria):
        messages.append(msg("well.tight_alone", tight=tight))
    messages.append(msg("well.not_designed"))
    if not designed.curve_range_lps:
        messages.append(msg("station.assumed_curve"))
    if designed.water_table_m is None:
        messages.append(msg("station.water_table_unknown"))
    return [*station_notices(designed), *map(Notice, messages), *unevaluated_notices(checks)]
