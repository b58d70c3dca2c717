"""The streets, parcels and terrain that fit together, found by trying them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from modelgen.errors import InputError
from modelgen.inputs.formats.layers import Layer
from modelgen.inputs.starting.choice import Choice
from modelgen.inputs.starting.findings import AXES, NAMED, Candidate, Findings
from modelgen.inputs.starting.site_trial import fit_of, read_lots, try_site
from modelgen.messages import msg

_MOST_TRIED = {"parcels": 3, "streets": 8, "terrain": 4}
# Shares, all assumed.
_LEAST_FRONTED = 0.5  # of what the best layer fronts; and of all parcels, for a layer with no telling name
_UNNAMED_WEIGHT = 0.4
_MOST_ON_LOTS = 0.6
_WELL_COVERED = 0.95
_WORTH_JOINING = 0.02


def choose_site(findings: Findings, path: Path) -> Choice:
    """The first that reads, or else the likeliest with its error."""
    failed = []
    likely: Sequence[Candidate | None] = _unless_named(_likely(findings, "parcels"), NAMED)
    for parcels in likely or [None]:
        try:
            lots = read_lots(parcels.source, path) if parcels else None
        except InputError as error:
            assert parcels
            if len(parcels.parts) == 1:
                findings.reject(parcels, error.problem)
            failed.append(Choice(_town(_streets(findings, None, parcels, path), parcels), error=error))
            continue
        choice = _on_terrain(_town(_streets(findings, lots, parcels, path), parcels), findings, path)
        if choice.error is None:
            return choice
        failed.append(choice)
        if parcels and _blames(choice.error, parcels) and len(parcels.parts) == 1:
            findings.reject(parcels, choice.error.problem)
    first = failed[0]
    if terrains := _likely(findings, "terrain"):
        first.chosen.setdefault("terrain", terrains[0])
    return first


def _unless_named(ranked: list[Candidate], least: int) -> list[Candidate]:
    """A poor guess in place of a well-named layer that cannot be read would hide the fault."""
    return [c for c in ranked if c.score >= least or ranked[0].score < NAMED]


def _blames(error: InputError, candidate: Candidate) -> bool:
    return Path(error.file).as_posix().endswith(candidate.path)


def _town(streets: Candidate | None, parcels: Candidate | None) -> dict[str, Candidate]:
    return {c.key: c for c in (streets, parcels) if c}


def _likely(findings: Findings, key: str) -> list[Candidate]:
    """A drawing splits its lots or its contours among layers, so those that are named alike come first as one."""
    ranked = [c for c in findings.ranked(key) if c.score]
    likely = []
    for candidate in ranked:
        alike = [other for other in ranked if _alike(candidate, other)]
        drawn = candidate.path.lower().endswith(".dxf")
        if key != "streets" and drawn and len(alike) > 1 and alike[0] is candidate:
            whole = replace(candidate, doubts=(*candidate.doubts, msg("init.confirm_joined", name=key)))
            for other in alike[1:]:
                whole = whole.joined(other)
            likely.append(whole)
        likely.append(candidate)
    return likely[: _MOST_TRIED[key]]


def _alike(one: Candidate, other: Candidate) -> bool:
    return one.score >= NAMED and (one.path, one.score, one.options) == (other.path, other.score, other.options)


def _streets(findings: Findings, lots: Layer | None, parcels: Candidate | None, path: Path) -> Candidate | None:
    fronted: list[tuple[Candidate, float]] = []
    for candidate in _likely(findings, "streets"):
        if parcels and candidate.parts[0] in parcels.parts:
            continue
        try:
            fit = fit_of(candidate.source, lots, path)
        except InputError as error:
            findings.reject(candidate, error.problem)
            continue
        if candidate.score < NAMED and fit.on_lots > _MOST_ON_LOTS:
            findings.reject(candidate, msg("init.along_lots"))
        else:
            fronted.append((candidate, fit.fronted))
    most = max((share * (1 if c.score >= NAMED else _UNNAMED_WEIGHT) for c, share in fronted), default=0)
    kept = []
    for candidate, share in fronted:
        if share < _LEAST_FRONTED * (most if candidate.score >= NAMED else 1):
            findings.reject(candidate, msg("init.far_from_parcels", share=share))
        else:
            kept.append((candidate, share))
    if not kept:
        return None
    best, share = max(kept, key=lambda pair: (pair[0].score, round(pair[1], 1)))
    first = best
    for other, own_share in fronted if lots else ():  # avenues on one layer and lanes on another
        if other is not first and _alike(first, other) and own_share:
            with suppress(InputError):
                wider = fit_of(best.joined(other).source, lots, path).fronted
                if other.score == AXES or wider > share + _WORTH_JOINING:  # or it may be the kerbs of the same streets
                    best, share = (
                        replace(best.joined(other), doubts=(msg("init.confirm_joined", name="streets"),)),
                        wider,
                    )
    if share < _LEAST_FRONTED:
        best = replace(best, doubts=(*best.doubts, msg("init.few_fronted", share=share)))
    return best


def _on_terrain(town: dict[str, Candidate], findings: Findings, path: Path) -> Choice:
    taken = {part for candidate in town.values() for part in candidate.parts}
    terrains = [c for c in _likely(findings, "terrain") if c.score >= NAMED or taken.isdisjoint(c.parts)]
    terrains = _unless_named(terrains, 2)
    if not town or not terrains:
        return Choice(town | {c.key: c for c in terrains[:1]})
    read: list[tuple[float, Choice]] = []
    failed = []
    for terrain in terrains:
        chosen = {**town, "terrain": terrain}
        try:
            trial = try_site({key: c.source for key, c in chosen.items()}, path)
        except InputError as error:
            failed.append(Choice(chosen, error=error))
            if not _blames(error, terrain):
                break
            if len(terrain.parts) == 1:
                findings.reject(terrain, error.problem)
            continue
        choice = Choice(chosen, trial.crs, trial.outlet.tolist())
        if trial.apart:
            choice.doubts.append(msg("guidance.streets_apart", count=trial.apart))
        if trial.covered >= _WELL_COVERED:
            return choice
        choice.doubts.append(msg("init.partly_covered", share=trial.covered))
        findings.reject(terrain, msg("init.covers_less", share=trial.covered))
        read.append((round(trial.covered, 1), choice))
    return max(read, key=lambda pair: pair[0])[1] if read else failed[0]
