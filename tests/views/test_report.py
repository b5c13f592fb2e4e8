"""The report, in a real browser."""

import shutil

import polars as pl
import pytest
from playwright.sync_api import expect, sync_playwright

import broadstreet
from tests.helpers import CHAIN, PAPER, column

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


def trace(page, name):
    return page.evaluate(
        "name => document.getElementById('tree').data.find(each => each.name === name).x", name
    )


def test_search_sort_and_select(open_report):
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


def test_it_works_by_keyboard_on_a_narrow_screen(open_report):
    page = open_report(broadstreet.locate(*PAPER))
    page.set_viewport_size({"width": 360, "height": 700})
    page.get_by_label("Find a case").focus()
    page.keyboard.type("13")
    for key in ["Tab"] * 7 + ["Enter"]:
        page.keyboard.press(key)
    expect(page.locator("#evidence h2")).to_have_text("Evidence for 13")
    page.wait_for_timeout(500)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_ids_and_column_names_stay_text(open_report):
    ids = [ATTACK, "<b>bold</b>", '<a href="//x">link</a>', "<!--<script>"]
    cases = pl.DataFrame({ATTACK: ids, "time": [1, None, 5, 4], "infector": [None, *ids[:3]]})
    page = open_report(broadstreet.locate(None, cases))
    assert set(names(page)) == set(ids)
    expect(page.locator("dl")).to_contain_text(f"id = {ATTACK}")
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
