"""Which of a design's models are run, and whether a run needs a second try."""

import math
from collections.abc import Iterable, Sequence
from functools import partial, reduce

from modelgen.checks.sewer_runs import distrust_if_unstable, flow_match_checks, overflows, swmm_runs
from modelgen.checks.verdict import distrust_if_unbalanced, unevaluated_notices
from modelgen.domain.exhibits import Notice
from modelgen.domain.network import Network
from modelgen.domain.outcome import Check, Run
from modelgen.engines.models import Model, SwmmModel
from modelgen.engines.workload import on_two_cores_s
from modelgen.messages import Message, Text, msg
from modelgen.rulebook import Standard
from modelgen.workflows.options import RunMode, Teller, in_parallel

AUTO_S = 55.0  # estimated, on two cores: for all the daily runs of a design
AUTO_REPEATS_S = 120.0  # and for repeating one that does not settle
_LACKING_A_DAY = ("check.no_day", "station.not_run")


def simulate(models: list[Model], network: Network, standard: Standard, mode: RunMode, teller: Teller) -> list[Run]:
    """The runs, in the order of the models."""
    settled, spare_s = partial(_settled, network, standard), AUTO_REPEATS_S if mode == "auto" else math.inf

    def run(model: Model) -> Run:
        return model.run(teller.step(msg("progress.run", file=model.file)), settled, in_parallel, spare_s)

    longest_first = sorted(_chosen(models, mode), key=lambda model: -model.seconds)
    runs = {each.file: each for each in in_parallel(run, longest_first)}
    return [runs[model.file] for model in models if model.file in runs]


def _chosen(models: list[Model], mode: RunMode) -> list[Model]:
    if mode != "auto":
        return {"none": [], "peak": [model for model in models if not model.parts], "day": models}[mode]
    chosen: list[Model] = []
    for model in sorted(models, key=lambda model: model.seconds):
        if _seconds([*chosen, model]) <= AUTO_S:
            chosen.append(model)
    return chosen


def _seconds(models: Iterable[Model]) -> float:
    return on_two_cores_s(part.seconds for model in models for part in model.parts)


def gap_notices(models: list[Model], runs: Sequence[Run], checks: Sequence[Check], mode: RunMode) -> list[Notice]:
    """What was not evaluated. All that ``auto`` left out makes one warning."""
    made = {run.file for run in runs}
    skipped = [model for model in models if model.file not in made]
    if mode != "auto" or not runs or not skipped:
        return unevaluated_notices(checks)
    gaps = [check for check in checks if check.status == "not_evaluated"]
    # Beside a run that cannot be trusted, a gap may have either cause.
    explained = () if any(run.trouble for run in runs) else _LACKING_A_DAY
    rules = dict.fromkeys(check.rule for check in gaps if check.note and check.note.key in explained)
    lacking = [msg("daily.peak_only")] if any(isinstance(model, SwmmModel) for model in skipped) else []
    if rules:
        lacking.append(msg("daily.rules", rules=_chained("daily.and", [Message(f"rule.{rule}") for rule in rules])))
    files, minutes = ", ".join(model.file for model in skipped), math.ceil(_seconds(skipped) / 60)
    warning = msg("daily.skipped", files=files, minutes=minutes, lacking=_chained("check.both", lacking))
    return [Notice(warning), *unevaluated_notices(checks, explained)]


def _chained(key: str, messages: Sequence[Message]) -> Text:
    return reduce(lambda first, second: msg(key, first=first, second=second), messages) if messages else ""


def _settled(network: Network, standard: Standard, run: Run) -> bool:
    """Whether a run needs no second try. One that cannot be trusted is marked so."""
    criteria = standard.model
    distrust_if_unbalanced(run, criteria, settling=run.kind == "peak")
    if not swmm_runs([run]):  # a town has many such zones, and the rest reads all its sewers
        return run.trouble is None
    # In one long step a starting pump can overfill a manhole, and a ladder of drops can go unstable.
    if overflows(network, run, standard.gravity):
        distrust_if_unstable(network, run, criteria)
        return False
    return run.trouble is None and all(check.status != "fail" for check in flow_match_checks(network, [run], criteria))
