"""submission/report.docx: its structure, its agreement with the HTML report, and what LibreOffice makes of it."""

import re
import shutil
import subprocess
import sys
from dataclasses import replace
from itertools import product

import docx
import numpy as np
import pytest
from docx.oxml.ns import qn

import modelgen
from modelgen.domain.network import Node
from modelgen.domain.outcome import Check
from modelgen.domain.settings import TitleBlock
from modelgen.messages import msg
from modelgen.report.submission.word.plans import plan_pictures
from modelgen.report.submission.word.report import write_word_report
from modelgen.report.tables import design_sheets
from modelgen.rulebook import builtin_standard
from tests.paths import ROOT
from tests.projects import town
from tests.report.sample import infeasible_outcome, sample_outcome
from tests.report.test_real_designs import Report

SOFFICE = shutil.which("soffice")
TITLE_BLOCK = '[title_block]\nclient = "Town of Alba"\ndesigner = "R. Ibáñez"\nlicence = 4417\n'


def uphill(x, y):
    return 100 - 0.035 * x + 0.004 * y


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """A small town with a lift station."""
    folder = tmp_path_factory.mktemp("word")
    project = town(folder, uphill, size=(2, 1), lots=2, extra=TITLE_BLOCK)
    return modelgen.design(project, run="peak", effort="quick", submission=True, lang="en").write(folder / "out")


@pytest.fixture(scope="module")
def report(out):
    return docx.Document(out / "submission" / "report.docx")


def written(outcome, folder, language="en"):
    write_word_report(outcome, design_sheets(outcome, language), folder / "report.docx", language)
    return docx.Document(folder / "report.docx")


def styled(document, *styles):
    return [p for p in document.paragraphs if p.style.name in styles]


def rows(table):
    return [[cell.text.replace("\xa0", "\u202f") for cell in row.cells] for row in table.rows]


def codes(element):
    return [code.text.strip() for code in element.iter(qn("w:instrText"))]


def text_of(document):
    return "\n".join("".join(t.text for t in p.iter(qn("w:t"))) for p in document.element.iter(qn("w:p")))


def test_the_contents_field_already_lists_every_heading_and_links_to_it(report):
    headings, entries = styled(report, "Heading 1", "Heading 2"), styled(report, "toc 1", "toc 2")
    reminder = entries[0]._p.getprevious()
    assert codes(reminder)[0].startswith("TOC ")
    assert reminder.xpath("w:r/w:t")
    assert [entry.text.split("\t")[1] for entry in entries] == [heading.text for heading in headings]
    assert [e.hyperlinks[0].fragment for e in entries] == [h._p.xpath("w:bookmarkStart/@w:name")[0] for h in headings]
    marks = [mark.get(qn("w:fldCharType")) for mark in report.element.iter(qn("w:fldChar"))]
    assert marks.count("begin") == marks.count("separate") == marks.count("end")


def test_tables_and_figures_are_numbered_by_fields_and_headings_repeat(report):
    captions = styled(report, "Caption")
    tables = [table for table in report.tables if table.style.name == "Report"]
    for name, count in (("Table", len(tables)), ("Figure", len(report.inline_shapes))):
        own = [caption for caption in captions if codes(caption._p) == [rf"SEQ {name} \* ARABIC"]]
        assert count > 3
        assert [caption.text.split(".")[0] for caption in own] == [f"{name} {n + 1}" for n in range(count)]
    assert all(table._tbl.xpath("w:tr[1]/w:trPr/w:tblHeader") for table in tables)


def test_both_reports_have_the_same_chapters_and_the_same_rows(out, report):
    titles = re.findall("<h2>(.*?)</h2>", (out / "report.html").read_text("utf-8"))
    assert [heading.text for heading in styled(report, "Heading 1")] == [*titles, "Verdict and signatures"]
    in_word = [row for table in report.tables for row in rows(table)]
    page = Report(out).rows
    assert len(page["pipes"]) > 3
    assert [row for row in (*page["inputs"], *page["alternative"], *page["pipes"]) if row not in in_word] == []


def test_the_title_block_is_filled_and_what_is_not_given_is_left_blank(report):
    assert [[cell for at, cell in enumerate(row) if at != 2] for row in rows(report.tables[-1])] == [
        ["Client", "Town of Alba", "Place", ""],
        ["Designed by", "R. Ibáñez", "Reviewed by", ""],
        ["Licence no.", "4417", "Licence no.", ""],
        ["Date", "", "Date", ""],
        ["Signature", "", "Signature", ""],
    ]


def test_it_claims_no_comparison_and_speaks_of_no_screen(report):
    text = text_of(report)
    assert "it does not compare it with others" in text
    assert not re.search("unfold|does not apply|report.html", text, re.IGNORECASE)


def failing_outcome():
    outcome = sample_outcome()
    return replace(outcome, checks=[*outcome.checks, Check("min_cover", "P1", 0.5, 0.9, "m", "fail", "")])


@pytest.mark.parametrize(
    ("outcome", "verdict"),
    [
        (sample_outcome, "complies"),
        (failing_outcome, "fails"),
        (lambda: replace(sample_outcome(), runs=[]), "partly_verified"),
        (infeasible_outcome, "infeasible"),
    ],
)
def test_the_verdict_is_on_the_cover_on_every_page_and_over_the_signatures(tmp_path, outcome, verdict):
    document, said = written(outcome(), tmp_path), msg(f"report.verdict_{verdict}").text("en")
    assert [document.tables[at].cell(0, 0).paragraphs[0].text for at in (1, -2)] == [said, said]
    for at, section in enumerate(document.sections):
        assert section.footer.paragraphs[0].text.startswith(f"{said} · ")
        assert codes(section.footer._element) == ["PAGE", "NUMPAGES"]
        assert section.different_first_page_header_footer == (at == 0)


@pytest.mark.parametrize(
    ("standard", "language", "tag", "width_mm"),
    [("conagua", "es", "es-MX", 216), ("rne-peru", "es", "es-PE", 210), ("enohsa", "en", "en-GB", 210)],
)
def test_language_and_paper_follow_the_country(tmp_path, standard, language, tag, width_mm):
    outcome = sample_outcome()
    outcome.project = replace(outcome.project, standard=replace(builtin_standard(standard), name="own"))
    document = written(outcome, tmp_path, language)
    assert document.styles.element.xpath("w:docDefaults//w:lang/@w:val") == [tag]
    assert round(document.sections[0].page_width.mm) == width_mm


def test_users_text_stays_text(tmp_path):
    odd = '\x13 INCLUDETEXT "a.txt" \x14\x15 {PAGE} </w:t>&amp; $\\frac$ \x00\ufffe 水\n' + "x" * 300
    kept = '� INCLUDETEXT "a.txt" �� {PAGE} </w:t>&amp; $\\frac$ �� 水 ' + "x" * 300
    outcome = sample_outcome()
    outcome.project = replace(outcome.project, name=odd, title_block=TitleBlock(client=odd, designer=odd))
    first = next(iter(outcome.network.nodes.values()))
    outcome.network.nodes["odd"] = replace(first, id=odd[:50], kind="outlet")
    document = written(outcome, tmp_path)
    assert styled(document, "Title")[0].text == rows(document.tables[-1])[0][1] == kept
    assert {code.split()[0] for code in codes(document.element)} == {"TOC", "SEQ"}


def test_a_plan_too_crowded_for_its_ids_is_also_shown_in_parts():
    outcome = sample_outcome()
    xs, ys = zip(*((node.x, node.y) for node in outcome.network.nodes.values()), strict=True)
    places = product(np.linspace(min(xs), max(xs), 40), np.linspace(min(ys), max(ys), 10))
    spread = [Node(f"PV-{at:04}", "manhole", x, y, 0) for at, (x, y) in enumerate(places)]
    few, many = (plan_pictures(outcome, nodes, (170, 180), "en") for nodes in (spread[::21], spread))
    assert (few.parts, few.unnamed) == ([], 0)
    assert len(many.parts) > 1
    assert many.unnamed <= 0.03 * len(spread)


def test_an_ordinary_run_loads_neither_docx_nor_matplotlib(tmp_path):
    script = (
        "import pathlib, sys; from modelgen.report.design_files import write_design;"
        "from tests.report.sample import sample_outcome;"
        "write_design(sample_outcome(), pathlib.Path(sys.argv[1]), 'en');"
        "print({'docx', 'matplotlib'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script, tmp_path], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.strip() == "set()", done.stderr


@pytest.mark.skipif(SOFFICE is None, reason="LibreOffice (soffice) is not on PATH")
def test_libreoffice_converts_it_whole(out, report, tmp_path):
    def convert(kind):
        profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
        command = [SOFFICE, profile, "--headless", "--convert-to", kind, "--outdir", tmp_path]
        done = subprocess.run([*command, out / "submission" / "report.docx"], capture_output=True, text=True)
        assert (done.returncode, "Error" in done.stdout + done.stderr) == (0, False)
        return (tmp_path / f"report.{kind.split(':')[0]}").read_bytes()

    pdf = convert("pdf")
    assert len(re.findall(rb"/Type\s*/Page\b", pdf)) > 10
    assert len(re.findall(rb"/Subtype\s*/Image", pdf)) >= len(report.inline_shapes)
    # LibreOffice counts the headings and captions itself.
    lines = {" ".join(line.split()) for line in convert("txt:Text (encoded):UTF8").decode("utf-8-sig").splitlines()}
    wanted = [" ".join(p.text.split()) for p in styled(report, "toc 1", "toc 2", "Caption")]
    assert [line for line in wanted if line not in lines] == []
    assert "R. Ibáñez" in lines
