"""What the styles of the map say about the pipes."""

from types import SimpleNamespace
from xml.etree import ElementTree

from modelgen.report.qgis_styles import design_style
from modelgen.report.sheet import Sheet


def widths_mm(*pipes):
    columns = [SimpleNamespace(name=name, words=False) for name in ("kind", "nominal_mm", "diameter_mm")]
    style = ElementTree.fromstring(
        design_style(Sheet("pipes", "", columns, []).with_rows([(*p, p[1]) for p in pipes]), "en")
    )
    widths = {}
    for rule in style.iter("rule"):
        if "Ø" in rule.get("label"):
            width = style.find(f".//symbols/symbol[@name='{rule.get('symbol')}']//Option[@name='line_width']")
            widths[int(rule.get("label").split()[-2])] = float(width.get("value"))
    return widths


def test_a_small_pressure_line_is_never_wider_than_a_larger_sewer():
    pressure = [("pressure", size) for size in (32, 50, 63)]
    widths = widths_mm(*pressure, ("force_main", 280), ("gravity", 200), ("gravity", 250), ("gravity", 315))
    assert widths[63] <= widths[200] < widths[250] <= widths[280] < widths[315]
    alone = widths_mm(*pressure)
    assert alone[32] < alone[50] < alone[63]
