"""Run and judge one model, as it is and with added flow."""

from dataclasses import dataclass, replace

from modelgen.checks.connection import connection, with_pumps_as_before
from modelgen.checks.imported import check_imported
from modelgen.checks.imported_pumping import risers
from modelgen.checks.map_lengths import length_notices
from modelgen.checks.review import Review
from modelgen.checks.spare import Capacity, spare_capacity
from modelgen.checks.verdict import unevaluated_notices, verdict
from modelgen.checks.ways import Ways
from modelgen.domain.exhibits import Notice
from modelgen.engines.imported.common import Imported, Limits, has_coordinates
from modelgen.engines.imported.epanet import import_epanet
from modelgen.engines.imported.swmm import ImportedSwmm, import_swmm
from modelgen.engines.imported.text import ModelText
from modelgen.engines.marks import Marks
from modelgen.errors import InputError
from modelgen.messages import msg
from modelgen.rulebook import Standard
from modelgen.workflows.options import Teller

_SLOWEST_MS = 0.3  # assumed: added flow reaches the outlet at least this fast


@dataclass(frozen=True, slots=True)
class Reviewer:
    text: ModelText
    marks: Marks
    system: str | None
    standard: Standard
    notices: list[Notice]  # from choosing the standard
    teller: Teller

    def review(self, limits: Limits, before: Review | None = None) -> Review:
        imported, standard = self._import(limits), self.standard
        checks, capacity = check_imported(imported, standard), Capacity()
        if isinstance(imported, ImportedSwmm) and imported.ends:
            if before:
                checks = with_pumps_as_before(checks, imported, before.capacity, standard)
            capacity = spare_capacity(imported, checks, standard)
            for riser in risers(imported):  # they have no place in a table or on a profile
                del imported.network.pipes[riser]
        notices = [*imported.notices, *self.notices, *self._run_notices(imported), *unevaluated_notices(checks)]
        empty = [] if imported.network.pipes or imported.run.trouble else [msg("model.no_pipes")]
        status, reasons = verdict(checks, [imported.run])
        status = "noncompliant" if empty else status
        mapped, digest = has_coordinates(self.text), self.text.digest
        return Review(imported, standard, checks, status, reasons + empty, notices, capacity, mapped, digest)

    def with_added(self, before: Review, limits: Limits) -> Review:
        if self.text.engine == "SWMM" and before.run.kind == "peak":
            limits = replace(limits, more_hours=self._settling_hours(before, limits))
        after = self.review(limits, before)
        answer = connection(limits.added_lps, after.model, after.checks, before.checks)
        return replace(after, added_lps=limits.added_lps, before=before, connection=answer)

    def _settling_hours(self, before: Review, limits: Limits) -> float:
        """Our model of design flows starts settled and is soon over. Added flow needs time to reach the outlet."""
        ways, pipes, longest_m = Ways(before.model), before.network.pipes, 0.0
        for node in limits.added_lps:
            if any(before.network.nodes[id_].kind == "lift_station" for id_ in ways.reached([node])[0]):
                raise InputError(self.text.path, "--add", msg("capacity.add_in_peak_model", node=node))
            longest_m = max(longest_m, sum(pipes[link].length_m for link in ways.main_way(node) if link in pipes))
        return longest_m / _SLOWEST_MS / 3600

    def _import(self, limits: Limits) -> Imported:
        text = replace(self.text, lines=list(self.text.lines))  # a reader may edit the copy that it runs
        running = self.teller.step(
            msg("capacity.run_added" if limits.added_lps else "progress.run", file=text.path.name)
        )
        if text.engine == "SWMM":
            return import_swmm(text, self.marks, self.system, self.standard, limits, running)
        return import_epanet(text, self.marks, self.system, limits, running)

    def _run_notices(self, imported: Imported) -> list[Notice]:
        notices = []
        if (imported.run.unconverged_pct or 0) > self.standard.model.max_unconverged_pct.value:
            notices.append(Notice(msg("engine.unconverged", share=imported.run.unconverged_pct)))
        if self.text.engine == "SWMM" and any(node.flood_m3 for node in imported.run.nodes.values()):
            notices.append(Notice(msg("capacity.flood_hides")))
        if has_coordinates(self.text):
            notices += length_notices(imported.network)
        if self.marks.existing:
            notices.append(Notice(msg("existing.in_model")))
        if self.text.engine == "SWMM":
            notices.append(Notice(msg("model.own_flows") if imported.ours else msg("model.run_flows")))
        return notices
