"""A document being written from top to bottom, which numbers its headings, tables and figures."""

from collections import Counter
from io import BytesIO
from typing import NamedTuple

from docx.document import Document
from docx.enum.section import WD_ORIENT
from docx.shared import Mm

from modelgen.report.blocks import Blocks
from modelgen.report.contents import Grid
from modelgen.report.submission.word.markup import (
    FIELD_END,
    KEEP,
    TAB,
    elements,
    field,
    field_start,
    paragraph,
    plain,
    run,
)
from modelgen.report.submission.word.pictures import Picture
from modelgen.report.submission.word.tables import grid_table

_SIDE_MM, _WIDE_SIDE_MM, _END_MM = 22.0, 14.0, 22.0


class _Entry(NamedTuple):
    level: int
    number: str
    title: str
    bookmark: str


class Writer:
    def __init__(self, document: Document, paper_mm: tuple[float, float], make: Blocks) -> None:
        self.document, self._paper_mm, self._say = document, paper_mm, make.say
        self._counts: Counter[str] = Counter()
        self._entries: list[_Entry] = []
        self._end = document.element.body[-1]  # the last section's page
        self._wide = False
        self._set_page()

    @property
    def room_mm(self) -> tuple[float, float]:
        """Within the margins."""
        width, height = self._paper_mm[::-1] if self._wide else self._paper_mm
        return width - 2 * (_WIDE_SIDE_MM if self._wide else _SIDE_MM), height - 2 * _END_MM

    def add(self, markup: str) -> None:
        for element in elements(markup):
            self._end.addprevious(element)

    def turn(self, wide: bool) -> None:
        """Go on with the paper on its side, or upright."""
        if wide != self._wide:
            self.document.add_section().different_first_page_header_footer = False
            self._end, self._wide = self.document.element.body[-1], wide
            self._end.getprevious().style = "Gap"
            self._set_page()

    def _set_page(self) -> None:
        page = self.document.sections[-1]
        page.orientation = WD_ORIENT.LANDSCAPE if self._wide else WD_ORIENT.PORTRAIT
        page.page_width, page.page_height = map(Mm, self._paper_mm[::-1] if self._wide else self._paper_mm)
        page.left_margin = page.right_margin = Mm(_WIDE_SIDE_MM if self._wide else _SIDE_MM)
        page.top_margin = page.bottom_margin = Mm(_END_MM)
        page.header_distance = page.footer_distance = Mm(11)

    def running_lines(self, head: str, foot_runs: str) -> None:
        """On every page but the cover. The page number follows ``foot_runs``."""
        page, say = self.document.sections[0], self._say
        page.different_first_page_header_footer = True
        number = run(f" · {say('contents.page')} ") + field("PAGE", "") + run(f" {say('contents.of')} ")
        page.header._element[:] = elements(paragraph(run(head), "Header"))
        page.footer._element[:] = elements(paragraph(foot_runs + number + field("NUMPAGES", ""), "Footer"))

    def heading(self, level: int, title: str, new_page: bool = False) -> None:
        counts, id_ = self._counts, len(self._entries) + 1
        counts["chapter"] += level == 1
        counts["part"] = 0 if level == 1 else counts["part"] + 1
        number = f"{counts['chapter']}" if level == 1 else f"{counts['chapter']}.{counts['part']}"
        self._entries.append(entry := _Entry(level, number, title, f"_Toc{id_:09d}"))
        marked = f'<w:bookmarkStart w:id="{id_}" w:name="{entry.bookmark}"/>{run(title)}<w:bookmarkEnd w:id="{id_}"/>'
        self.add(paragraph(marked, f"Heading{level}", "<w:pageBreakBefore/>" * new_page))

    def _caption(self, kind: str, title: str, layout: str = "") -> None:
        self._counts[kind] += 1
        name = self._say(f"contents.{kind}")
        number = field(rf"SEQ {name} \* ARABIC", str(self._counts[kind]))
        self.add(paragraph(run(f"{name} ") + number + run(f". {title}"), "Caption", layout))

    def table(self, grid: Grid, title: str) -> None:
        if grid.headings:
            self._caption("table", title, KEEP)
            self.add(grid_table(grid, self.room_mm[0]))

    def figure(self, picture: Picture, title: str) -> None:
        self.add(paragraph("<w:r/>", "Picture"))
        shape = self.document.part.new_pic_inline(BytesIO(picture.png), Mm(picture.width_mm))
        shape.attrib.update({f"dist{side}": "0" for side in "TBLR"})
        shape.docPr.set("descr", plain(title))
        self._end.getprevious()[-1].add_drawing(shape)
        self._caption("figure", title)

    def contents_field(self) -> str:
        """Of the headings so far. It holds their numbers and titles; only a word processor can tell their pages."""
        # Within the field, so that updating it takes the reminder away.
        lines = [paragraph(field_start(r'TOC \o "1-2" \h \z') + run(self._say("approval.update_contents")), "Note")]
        for at, entry in enumerate(self._entries):
            tabs = f'<w:tab w:val="left" w:pos="{480 if entry.level == 1 else 1080}"/>'
            text = run(entry.number) + TAB + run(entry.title)
            link = f'<w:hyperlink w:anchor="{entry.bookmark}">{text}</w:hyperlink>'
            end = FIELD_END * (at == len(self._entries) - 1)
            lines.append(paragraph(link + end, f"TOC{entry.level}", f"<w:tabs>{tabs}</w:tabs>"))
        return "".join(lines)
