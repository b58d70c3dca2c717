"""The report in a real browser."""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path

import pytest
from playwright.sync_api import Page, sync_playwright

import modelgen
from modelgen.report import page as pages
from modelgen.report import plan
from tests.paths import EXAMPLES
from tests.projects import drawn, slope, town
from tests.report.sample import NAME

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="no Chromium on PATH")


@pytest.fixture(scope="module")
def page(written: Path) -> Iterator[Page]:
    """Fails at the end on any script error or any request for another file."""
    address = (written / "report.html").as_uri()
    errors: list[str] = []
    requests: list[str] = []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page()
        page.on("console", lambda message: errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(error.message))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        yield page
    assert (errors, requests) == ([], [address])


def click_pipe(page: Page, index: int) -> None:
    page.locator("#plan-map").scroll_into_view_if_needed()
    middle = """(index) => {
      const [a, b] = JSON.parse(document.getElementById("plan-data").textContent).pipes.shapes[index];
      const toScreen = document.getElementById("plan-world").getScreenCTM();
      const { x, y } = new DOMPoint((a[0] + b[0]) / 2, (a[1] + b[1]) / 2).matrixTransform(toScreen);
      return [x, y];
    }"""
    page.mouse.click(*page.evaluate(middle, index))


def test_the_verdict_is_first_and_names_stay_text(page: Page) -> None:
    assert page.inner_text("h1") == NAME
    assert page.inner_text("main > :first-child").startswith("Complies with every mandatory criterion")
    assert "Parcels left unserved: 1 of 3." in page.inner_text("#verdict")
    assert NAME in page.inner_text("#warnings")


def test_a_click_shows_that_pipe_and_its_profile(page: Page) -> None:
    click_pipe(page, 2)
    assert page.inner_text("#plan-values tr:first-child td:last-child") == "P3"
    assert page.inner_text("#plan-profile figcaption") == "Line 3: M3 to M2"


def test_colours_follow_the_chosen_value(page: Page) -> None:
    page.select_option("#plan-mode", "status")
    assert page.locator("#plan-legend span").all_inner_texts() == ["Complies"]
    assert page.locator("#plan-pipes path").first.get_attribute("stroke") == "#2e8b57"


def test_the_plan_zooms_and_returns(page: Page) -> None:
    whole = page.get_attribute("#plan-world", "transform")
    page.click("#plan-in")
    page.wait_for_selector(f'#plan-world:not([transform="{whole}"])', state="attached")
    page.click("#plan-fit")
    assert page.get_attribute("#plan-world", "transform") == whole


def test_paper_has_the_ids_and_is_never_told_to_unfold(page: Page, tmp_path: Path) -> None:
    project = EXAMPLES / "la-cienega" / "project.toml"
    design = modelgen.design(project, run="none", effort="quick", lang="en")
    assert page.context.browser
    paper = page.context.browser.new_page()
    paper.goto((design.write(tmp_path / "out") / "report.html").as_uri())
    assert "Unfold" in paper.inner_text("#profiles")
    paper.emulate_media(media="print")
    paper.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert "unfold" not in paper.inner_text("body").lower()
    assert set(paper.locator("#plan-overlay text").all_text_contents()) >= set(design._outcome.network.nodes)


def test_what_a_large_report_packs_opens_on_demand(page: Page, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    for module, name in ((pages, "_LONG_TABLE_ROWS"), (pages, "_OPEN_ROWS"), (pages, "_PLAIN_CHARACTERS")):
        monkeypatch.setattr(module, name, 5)
    monkeypatch.setattr(plan, "_PLAIN_ROWS", 5)
    names = [*(f"m{at}" for at in range(80)), "<img/src=x>ñ"]
    manholes = " ".join(f"{name},{100 - at / 2},{50 * at},0" for at, name in enumerate(names))
    pipes = " ".join(f"p{at},{names[at]},{names[at + 1]},1" for at in range(80))
    project = drawn(tmp_path, f"id,ground_m,x,y {manholes}", f"id,from,to,parcels {pipes}")
    assert page.context.browser
    large = page.context.browser.new_page()
    large.goto((modelgen.design(project, run="none").write(tmp_path / "out") / "report.html").as_uri())
    assert (large.locator("#pipes tbody tr").count(), large.locator("#profiles figure").count()) == (5, 6)
    assert "Other rows of this table: 75." in large.inner_text("#pipes summary")

    large.fill("#plan-find", "p79")
    large.press("#plan-find", "Enter")
    assert large.inner_text("#plan-profile figcaption").endswith(f"m70 to {names[-1]}")
    assert large.inner_text("#plan-values tr:nth-child(3) td:last-child") == names[-1]

    for section in ("pipes", "profiles"):
        large.click(f"#{section} summary")
        large.wait_for_selector(f"#{section} .packed", state="detached")
    assert large.locator("#pipes tbody td:first-child").all_text_contents() == [f"p{at}" for at in range(80)]
    assert (large.locator("#profiles figure").count(), large.locator("img").count()) == (8, 0)


def test_a_crowded_plan_hides_its_lots_but_no_failure(page: Page, tmp_path: Path) -> None:
    project = town(tmp_path, slope, size=(15, 14), lots=20, extra="[criteria.gravity]\nmax_velocity_ms = 0.5\n")
    design = modelgen.design(project, run="none", effort="quick")
    assert page.context.browser
    large = page.context.browser.new_page()
    large.goto((design.write(tmp_path / "out") / "report.html").as_uri())

    def shapes(selector: str) -> int:
        return sum(
            path.get_attribute("d").count("M") for path in large.locator(selector).all() if path.get_attribute("d")
        )

    large.select_option("#plan-mode", "status")
    failing = (design.pipes.status == "fail").sum()
    assert (shapes("#plan-world .parcels"), large.is_visible("#plan-thinned")) == (0, True)
    assert shapes('#plan-pipes [stroke="#c62828"]') == failing > 25
    assert re.search(r"\d+ more in checks.csv", large.inner_text("#findings"))
    for _ in range(3):
        large.click("#plan-in")
    large.wait_for_selector("#plan-thinned", state="hidden")
    assert 0 < shapes("#plan-world .parcels") < 8400
