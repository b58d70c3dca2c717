"""Which of a design's models are run, and whether a run needs a second try."""

from functools import partial

from modelgen.checks.sewer_runs import distrust_if_unstable, flow_match_checks, overflows
from modelgen.checks.verdict import distrust_if_unbalanced
from modelgen.domain.network import Network
from modelgen.domain.outcome import Run
from modelgen.engines.models import Model
from modelgen.messages import msg
from modelgen.rulebook import Standard
from modelgen.workflows.options import RunMode, Teller, in_parallel


def simulate(models: list[Model], network: Network, standard: Standard, mode: RunMode, teller: Teller) -> list[Run]:
    wanted = {
        "none": [],
        "peak": [model for model in models if model.kind in ("peak", "lots")],
        "auto": [model for model in models if model.quick],
        "day": models,
    }[mode]
    settled = partial(_settled, network, standard)
    return in_parallel(lambda model: model.run(teller.step(msg("progress.run", file=model.file)), settled), wanted)


def _settled(network: Network, standard: Standard, run: Run) -> bool:
    """Whether a run needs no second try. One that cannot be trusted is marked so."""
    criteria = standard.model
    distrust_if_unbalanced(run, criteria, settling=run.kind == "peak")
    # In one long step a starting pump can overfill a manhole, and a ladder of drops can go unstable.
    if overflows(network, run, standard.gravity):
        distrust_if_unstable(network, run, criteria)
        return False
    return run.trouble is None and all(check.status != "fail" for check in flow_match_checks(network, [run], criteria))
