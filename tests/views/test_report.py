"""The report, in a real browser."""

import shutil

import polars as pl
import pytest
from playwright.sync_api import expect, sync_playwright

import broadstreet
from tests.helpers import CHAIN, PAPER, column, on_the_wards, with_every_oddity

ATTACK = "</script><img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def browser():
    found = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found)


@pytest.fixture
def open_report(browser, tmp_path):
    """Any request, dialog, console error or warning fails the test."""
    page, trouble, path = browser.new_page(), [], tmp_path / "report.html"
    page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request.url))
    page.on(
        "console",
        lambda message: message.type in ("error", "warning") and trouble.append(message.text),
    )
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))

    def load(result):
        result.to_html(path)
        page.goto(path.as_uri())
        expect(page.locator("#evidence h2")).to_be_visible()
        return page

    yield load
    page.close()
    assert trouble == []


def names(page):
    return page.locator("#ranking tbody td:nth-child(2)").all_inner_texts()


def trace(page, name, chart="tree"):
    find = "([chart, name]) => document.getElementById(chart).data.find(each => each.name === name)"
    return page.evaluate(find, [chart, name])["x"]


def point_at(page, chart, x, y):
    """Move the mouse to a place on a chart."""
    area = page.locator(f"#{chart} .nsewdrag")
    area.scroll_into_view_if_needed()
    box, (low, high) = area.bounding_box(), page.evaluate(f"data.charts.{chart}.span")
    spot = (box["x"] + (x - low) / (high - low) * box["width"], box["y"] + y * box["height"])
    page.mouse.move(*spot, steps=3)
    return spot


def broken_words(page):
    """The ids and dates that run over two lines."""
    return page.evaluate(
        r"""() => {
          const found = [], walker = document.createTreeWalker(document.querySelector("main"), 4);
          while (walker.nextNode()) {
            for (const match of walker.currentNode.data.matchAll(/\w+(-\d+)+/g)) {
              const range = new Range();
              range.setStart(walker.currentNode, match.index);
              range.setEnd(walker.currentNode, match.index + match[0].length);
              if (range.getClientRects().length > 1) found.push(match[0]);
            }
          }
          return found;
        }"""
    )


def test_search_sort_and_select_by_mouse_and_by_keyboard(open_report):
    result = broadstreet.locate(*PAPER)
    page = open_report(result)
    expect(page.locator("#answer")).to_contain_text(f"source is {result.source}")
    assert names(page) == result.ranking["node"].to_list()
    assert page.locator("#opinions tbody tr").count() == 6

    page.get_by_role("button", name="Case", exact=True).click()
    assert names(page) == [str(number) for number in range(1, 14)]
    page.locator("th[data-sort=name] button").click()
    page.get_by_label("Find a case").fill("1")
    assert names(page) == ["13", "12", "11", "10", "1"]

    page.locator("#ranking td:nth-child(2)").get_by_role("button", name="12").click()
    chain, infector = ["12"], column(result, "infector")
    while infector[chain[0]]:
        chain.insert(0, infector[chain[0]])
    assert page.locator("#chain button").all_inner_texts() == chain
    expect(page.locator("#evidence")).to_contain_text("Contacts among the cases (1)")
    assert len(trace(page, "Chain of the chosen case")) == 3 * (len(chain) - 1)

    page.set_viewport_size({"width": 360, "height": 700})
    page.get_by_label("Find a case").fill("")
    page.keyboard.type("13")
    for key in ["Tab"] * 6 + ["Enter"]:
        page.keyboard.press(key)
    expect(page.locator("#evidence h2")).to_have_text("Evidence for 13")


def test_ids_and_column_names_stay_text(open_report):
    ids = [ATTACK, "<b>bold</b>", '<a href="//x">link</a>', "<!--<script>"]
    cases = pl.DataFrame({ATTACK: ids, "time": [1, None, 5, 4], "infector": [None, *ids[:3]]})
    page = open_report(broadstreet.locate(None, cases))
    assert set(names(page)) == set(ids)
    expect(page.locator("#read")).to_contain_text(f"id = {ATTACK}")
    expect(page.locator("main")).to_contain_text("before its infector")
    assert any(
        "<b>bold</b>" in text for text in page.locator("#tree .annotation-text").all_text_contents()
    )
    page.locator("#tree .point").first.hover(force=True)
    assert page.locator("main img, main a[href], #tree svg a").count() == 0


def test_undated_cases_never_vanish(open_report):
    page = open_report(
        broadstreet.locate(CHAIN, {"a": 1, "b": None, "c": 4, "alone": None}, "degree")
    )
    assert (len(trace(page, "No time")), len(trace(page, "Observed time"))) == (2, 2)


def test_the_ward_chart_shows_who_met_where_and_places_stay_text(open_report):
    places = {"Geriatrics": "<b>G</b>&amp;", "Stroke": ATTACK, "Surgery": '<a href="//x">S</a>'}
    result = on_the_wards(places)
    page = open_report(result)
    expect(page.locator("figure .key").first).to_contain_text("<b>G</b>&amp;")
    assert "<b>G</b>&amp;" in page.locator("#wards .annotation-text").all_text_contents()
    assert sorted(page.locator("#wards .ytick").all_text_contents()) == sorted(
        result.ranking["node"]
    )

    y = next(y for y, name, _ in page.evaluate("data.charts.wards.rows") if name == "pt-151")
    spot = point_at(page, "wards", 0.2, y)
    expect(page.locator("#wards .hovertext")).to_contain_text(ATTACK)
    page.mouse.click(*spot)
    expect(page.locator("#evidence h2")).to_have_text("Evidence for pt-151")
    links = result.transmissions.filter(node="pt-151")
    named = links.filter(pl.col("probability") >= 0.01)
    assert page.locator("#infectors button").all_inner_texts() == named["infector"].to_list()
    expect(page.locator("#infectors li").last).to_contain_text(f"{len(links) - len(named)} other")
    best = links.row(0, named=True)
    expect(page.locator("#infectors li").first).to_have_text(
        f"{best['infector']}: {best['probability']:.0%}; met {best['met_from']} to "
        f"{best['met_until']} in {ATTACK}"
    )
    expect(page.locator(".chosen").first).to_contain_text(f"pt-151, infected by {best['infector']}")
    assert trace(page, "Chain of the chosen case", "wards")
    assert page.locator("main img, main a[href], main svg a, main b").count() == 0


def test_the_answers_come_in_order_and_fit_a_phone_and_a_page(open_report):
    result = with_every_oddity()
    page = open_report(result)
    parts = ("answer", "why", "unlisted", "introductions", "spread", "next-steps")
    tops = [page.locator(f"#{name}").bounding_box()["y"] for name in parts]
    assert tops == sorted(tops)
    expect(page.locator("#why")).to_contain_text(result.why)
    assert "n-0 (not listed)" in names(page)
    for name in ("Unlisted suspect", "Through an unknown contact", "Suspected typo"):
        expect(page.locator(".key")).to_contain_text(name)
        assert len(trace(page, name)) == 1
    page.locator("#next-steps").get_by_role("button", name="n-0").click()
    expect(page.locator("#evidence")).to_contain_text("Not listed as a case, but infected")

    for width, media, drawn in ((1280, "screen", 1140), (340, "screen", 316), (800, "print", 700)):
        page.set_viewport_size({"width": width, "height": 700})
        page.emulate_media(media=media)
        expect(page.locator("#tree .main-svg").first).to_have_attribute("width", str(drawn))
        assert broken_words(page) == []
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.locator("#ranking").bounding_box()["width"] <= drawn
