"""The formulas that a design used, found from what it holds."""

from collections.abc import Iterator
from dataclasses import dataclass

from modelgen.domain.outcome import Outcome
from modelgen.messages import Language, Message, Text, code_of, marked, msg
from modelgen.rulebook import StationCriteria


@dataclass(frozen=True, slots=True)
class Formula:
    key: str
    lines: tuple[str, ...]  # symbols only, with no word but the names of functions
    source: Text = ""

    @property
    def name(self) -> Message:
        return Message(f"report.formula_{self.key}")

    @property
    def symbols(self) -> Message:
        return Message(f"report.symbols_{self.key}")

    def written(self, language: Language) -> list[str]:
        """With the reader's decimal mark, and name for the sine."""
        sine = "sen" if code_of(language) == "es" else "sin"
        return [marked(line.replace("sin", sine), language) for line in self.lines]


def _manual(number: str) -> Message:
    return msg("report.equation", number=number)


def _hazen_williams(factor: float = 10.67, exponent: float = 1.852) -> Formula:
    return Formula("hazen", (f"hf = {factor:g}·L·(Q/C)^{exponent:g} / D^4.87",))


_OPEN_CHANNEL = (
    Formula("manning", ("V = (1/n)·R^(2/3)·S^(1/2)", "R = A/P", "Q = V·A"), _manual("2.9, 2.10")),
    Formula("section", ("θ = 2·arccos(1 − 2y/D)", "A = D²·(θ − sin θ)/8", "P = D·θ/2")),
)
_DARCY = (
    Formula("darcy", ("hf = f·(L/D)·V²/2g",), _manual("2.6")),
    Formula("swamee", ("f = 0.25 / [log(ε/3.71D + 5.74/Re^0.9)]²", "Re = V·D/ν"), _manual("2.7, 2.8")),
)
_TRACTIVE = Formula("tractive", ("τ = ρ·g·R·S",))
_MINOR = Formula("minor", ("hl = ΣK·V²/2g",))
_VACUUM = Formula("vacuum", ("Hv = H₀·p/p₀ − Σ max(e − D, 0) − k·Σhf",))
_SEPTIC = Formula("septic", ("V = 1000 + N·(C·T + K·Lf)",))
_WORTH = Formula("worth", ("VP = I + O·[1 − (1 + i)^(−n)]/i + Σ Rₜ/(1 + i)^t",))
_BY_PIPE = {"gravity": _OPEN_CHANNEL, "pressure": (*_DARCY, _MINOR), "vacuum": (_hazen_williams(), _VACUUM)}


def design_formulas(outcome: Outcome) -> list[Formula]:
    return list({formula.lines: formula for formula in _used(outcome)}.values())


def station_formulas(criteria: StationCriteria) -> list[Formula]:
    """Those of the force main; the rest stand beside each step of a station's calculation."""
    if criteria.friction.value == "hazen_williams":
        constants = criteria.hazen_williams_factor.value, criteria.hazen_williams_exponent.value
        return [_hazen_williams(*constants), _MINOR]
    return [*_DARCY, _MINOR]


def _used(outcome: Outcome) -> Iterator[Formula]:
    network = outcome.network
    kinds = {pipe.kind for pipe in network.pipes.values()}
    for kind, formulas in _BY_PIPE.items():
        if kind in kinds:
            yield from formulas
    if any(check.rule == "tractive_stress" for check in outcome.checks):
        yield _TRACTIVE
    if network.stations:
        yield from station_formulas(outcome.project.standard.station)
    if any(connection.tank_l for connection in network.connections):
        yield _SEPTIC
    if outcome.cost.quantities:
        yield _WORTH
