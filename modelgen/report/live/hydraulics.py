"""The formulas for a pipe's slope, cover, capacity, part-full flow and self-cleansing."""

import math

from modelgen.domain.network import Network, Pipe
from modelgen.domain.site import Project
from modelgen.hydraulics.friction import velocity_ms
from modelgen.hydraulics.open_channel import GRAVITY_MS2, manning_flow_lps, normal_flow, tractive_stress_pa
from modelgen.hydraulics.sewer_rules import cleansing_flows_lps, cleansing_velocity_ms, least_slope
from modelgen.loads.flows import FlowRules
from modelgen.messages import msg
from modelgen.report.live.cells import Formula, Row
from modelgen.report.live.references import MOST_SHARE, Data, part_full
from modelgen.report.sheet import word
from modelgen.rulebook import SewerCriteria, pipe_series

_AREA = "(PI()*([diameter_mm]/1000)^2/4)"
_FULL_BORE = f"[design_flow_lps]/1000/{_AREA}"
_FULL_SPEED = f"[full_flow_lps]/1000/{_AREA}"


class PipeCells:
    def __init__(self, network: Network, project: Project, data: Data) -> None:
        self.network, self.standard, self.data = network, project.standard, data
        self.first_share = FlowRules.of(project).first_year_share
        self._sizes: dict[str, str] = {}
        self._cleansing: dict[str, dict[str, str]] = {}
        share, language = "[flow_share]", data.language
        self._depth = f"IF({share}>{MOST_SHARE:.6f},1,{part_full('depth_ratio', share, language)})"
        self._speed = (
            f"IF({share}>{MOST_SHARE:.6f},{_FULL_BORE},{_FULL_SPEED}*{part_full('velocity_share', share, language)})"
        )

    def cells(self, pipe: Pipe, cover_m: float | None) -> Row:
        """``cover_m`` is the least along it, as its check found it."""
        grounds_m = [self.network.nodes[node].ground_m for node in (pipe.start, pipe.end)]
        at_ends_m = min(grounds_m[0] - pipe.invert_up_m, grounds_m[1] - pipe.invert_down_m) - pipe.diameter_mm / 1000
        dip_m = 0.0 if cover_m is None else round(round(at_ends_m, 3) - cover_m, 3) + 0.0
        ends = "MIN([ground_up_m]-[invert_up_m],[ground_down_m]-[invert_down_m])"
        row: Row = {
            "length_m": pipe.length_m,
            "ground_up_m": grounds_m[0],
            "ground_down_m": grounds_m[1],
            "invert_up_m": pipe.invert_up_m,
            "invert_down_m": pipe.invert_down_m,
            "slope": Formula("([invert_up_m]-[invert_down_m])/[length_m]", pipe.slope) if pipe.length_m else None,
            "diameter_mm": pipe.diameter_mm,
            "nominal_mm": Formula(self._nominal(pipe), pipe.nominal_mm),
            "dip_m": dip_m,
            "cover_m": Formula(f"ROUND({ends}-[diameter_mm]/1000-[dip_m],3)", round(at_ends_m - dip_m, 3)),
            "velocity_ms": pipe.velocity_ms,
        }
        diameter_m, n = pipe.diameter_mm / 1000, pipe.manning_n
        falls = pipe.kind == "gravity" and pipe.slope > 0 and pipe.system in self.standard.sections
        if (
            n
            and falls
            and math.isclose(normal_flow(pipe.design_flow_lps, diameter_m, pipe.slope, n)[1], pipe.velocity_ms)
        ):
            return row | self._part_full(pipe, n) | self._self_cleansing(pipe, n, self.standard.sewer(pipe.system))
        if diameter_m and math.isclose(velocity_ms(pipe.design_flow_lps, diameter_m), pipe.velocity_ms):
            row["velocity_ms"] = Formula(_FULL_BORE, pipe.velocity_ms)
        return row

    def _nominal(self, pipe: Pipe) -> str:
        """A bore between two sizes has the limits of the smaller."""
        if pipe.material not in self._sizes:
            try:
                sizes = {size.inner_mm: size.nominal_mm for size in pipe_series(pipe.material)}
            except KeyError:  # that of an existing pipe may be unknown
                sizes = {}
            sizes |= {p.diameter_mm: p.nominal_mm for p in self.network.pipes.values() if p.material == pipe.material}
            material = word("material", pipe.material, self.data.language)
            label = msg("live.sizes", material=material).text(self.data.language)
            bores, nominals = self.data.table(label, sorted(sizes.items()), "mm, mm")
            self._sizes[pipe.material] = f"IFERROR(LOOKUP([diameter_mm],{bores},{nominals}),[diameter_mm])"
        return self._sizes[pipe.material]

    def _part_full(self, pipe: Pipe, n: float) -> Row:
        full_lps = manning_flow_lps(pipe.diameter_mm / 1000, pipe.slope, n)
        manning = f"1000*{_AREA}*([diameter_mm]/4000)^(2/3)*SQRT(MAX([slope],0))/[manning_n]"
        return {
            "manning_n": n,
            "full_flow_lps": Formula(manning, full_lps),
            "flow_share": Formula(
                "IF([full_flow_lps]>0,[design_flow_lps]/[full_flow_lps],9)", pipe.design_flow_lps / full_lps
            ),
            "depth_ratio": Formula(self._depth, pipe.depth_ratio),
            "velocity_ms": Formula(self._speed, pipe.velocity_ms),
        }

    def _self_cleansing(self, pipe: Pipe, n: float, criteria: SewerCriteria) -> Row:
        if pipe.system not in self._cleansing:
            self._cleansing[pipe.system] = self._cleansing_formulas(criteria)
        formulas, diameter_m = self._cleansing[pipe.system], pipe.diameter_mm / 1000
        flow_lps = cleansing_flows_lps(criteria, pipe, pipe.nominal_mm)[0]
        # What does not follow the people, such as infiltration.
        if criteria.cleansed_at_design_flows:
            steady_lps = (pipe.first_flow_lps or 0.0) - self.first_share * pipe.design_flow_lps
        else:
            least_share = self.standard.loads.min_flow_factor.value * self.first_share
            steady_lps = pipe.cleansing_base_lps - least_share * pipe.mean_flow_lps
        depth_ratio = normal_flow(flow_lps, diameter_m, pipe.slope, n)[0]
        values = {
            "cleansing_lps": flow_lps,
            "cleansing_velocity_ms": cleansing_velocity_ms(criteria, diameter_m, pipe.slope, n, flow_lps),
            "shear_pa": tractive_stress_pa(diameter_m, depth_ratio, pipe.slope),
            "min_slope": least_slope(criteria, pipe.nominal_mm, flow_lps, pipe.head)[0],
        }
        row: Row = {name: Formula(formulas[name], value) for name, value in values.items() if name in formulas}
        if pipe.head and criteria.min_head_slope.value:
            head = self.data.criterion(criteria.min_head_slope)
            row["min_slope"] = Formula(f"MAX({formulas['min_slope']},{head})", values["min_slope"])
        return row | {"steady_lps": round(steady_lps, 9) + 0.0}

    def _cleansing_formulas(self, criteria: SewerCriteria) -> dict[str, str]:
        """As in ``hydraulics.sewer_rules``."""
        data, language = self.data, self.data.language
        first = f"*{data.value(msg('live.first_share'), self.first_share)}" if self.first_share != 1 else ""
        if criteria.cleansed_at_design_flows:
            flows = [f"[design_flow_lps]{first}+[steady_lps]", data.criterion(criteria.min_design_flow_lps)]
        else:
            least = f"[mean_flow_lps]*{data.criterion(self.standard.loads.min_flow_factor)}{first}+[steady_lps]"
            times = criteria.cleansing_over_min
            flows = [least if (times.value or 1) == 1 else f"({least})*{data.criterion(times)}"]
        slopes = [data.criterion(criteria.min_slope)]
        for listed, table in ((flows, criteria.flush_flow_lps), (slopes, criteria.min_slope_by_diameter)):
            listed += [data.looked_up(table, "[nominal_mm]")] if table.value else []
        if law := criteria.slope_law.value[:1]:
            factor, exponent = data.table(criteria.slope_law.label, law, source=criteria.slope_law.citation)
            by_law, cap = f"{factor}*MAX([cleansing_lps],0.01)^-{exponent}", criteria.slope_law_cap
            slopes.append(f"MIN({by_law},{data.looked_up(cap, '[cleansing_lps]')})" if cap.value else by_law)
        formulas = {"cleansing_lps": f"MAX({','.join(flows)})", "min_slope": f"MAX({','.join(slopes)})"}
        share = f"MIN([cleansing_lps]/MAX([full_flow_lps],1E-9),{MOST_SHARE:.6f})"
        if criteria.min_velocity_ms.value:
            part = (
                "" if criteria.velocity_at.value == "half_full" else f"*{part_full('velocity_share', share, language)}"
            )
            formulas["cleansing_velocity_ms"] = _FULL_SPEED + part
        if criteria.min_tractive_stress_pa.value:
            radius = f"[diameter_mm]/4000*{part_full('radius_share', share, language)}"
            formulas["shear_pa"] = f"1000*{GRAVITY_MS2}*{radius}*[slope]"
        return formulas
