"""Whether other prices or another discount rate would change the cheapest alternative."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from modelgen.costs.quantities import present_worth
from modelgen.domain.outcome import Cost
from modelgen.domain.settings import Economy
from modelgen.messages import Message, msg

PRICE_SWING = 0.3
RATE_SWING = 0.04


@dataclass(frozen=True, slots=True)
class Scenario:
    change: Message
    winner: str
    margin_pct: float | None  # by which the runner-up is dearer


def scenarios(costs: Mapping[str, Cost], economy: Economy) -> list[Scenario]:
    """The designs are priced again as they stand, not designed again."""

    def scenario(change: Message, terms: Economy, group: str = "", factor: float = 1.0) -> Scenario:
        worths = {
            system: present_worth(
                [replace(q, unit_cost=q.unit_cost * factor) if q.group == group else q for q in cost.quantities], terms
            )
            for system, cost in costs.items()
        }
        first, *others = sorted(worths, key=worths.__getitem__)
        return Scenario(
            change, first, 100 * (worths[others[0]] / worths[first] - 1) if others and worths[first] else None
        )

    groups = dict.fromkeys(line.group for cost in costs.values() for line in cost.quantities)
    rates = {max(economy.discount_rate - RATE_SWING, 0.0), economy.discount_rate + RATE_SWING} - {economy.discount_rate}
    return [
        *(
            scenario(
                msg("compare.price_change", group=Message(f"term.{group}"), change=100 * swing),
                economy,
                group,
                1 + swing,
            )
            for group in groups
            for swing in (-PRICE_SWING, PRICE_SWING)
        ),
        *(
            scenario(msg("compare.rate_change", rate=100 * rate), economy.model_copy(update={"discount_rate": rate}))
            for rate in sorted(rates)
        ),
    ]
