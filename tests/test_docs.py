"""The docs' commands and snippets run, and print what the docs say that they print."""

import re
import shlex
import shutil

import pytest

from broadstreet.cli import options
from tests.helpers import EXAMPLES, ROOT

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.M | re.S)


def blocks(page):
    return [block for block in BLOCK.findall(page.read_text()) if block[0] != "text" or block[1]]


def words(text):
    """Another processor may round a figure the other way, so figures are left out."""
    return re.sub(r"\b[\d.:]+%?", "#", text).replace("─", "").split()


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name
)
def test_the_blocks_of_each_page(page, cli, capsys, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)

    def run(command):
        program, *arguments = shlex.split(command)
        finished = cli(*arguments)
        assert (program, finished.status) == ("broadstreet", 0), finished.err
        return finished.out

    for language, title, text in blocks(page):
        text = text.replace("\\\n", "")
        if title:
            (tmp_path / title).write_text(text)
        elif language == "python":
            exec(text, {})
            capsys.readouterr()
        elif language == "sh":
            for command in text.splitlines():
                run(command)
        else:
            command, _, shown = text.removeprefix("$ ").partition("\n")
            expected = words(shown)
            assert words(run(command))[: len(expected)] == expected


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)", path.read_text(), re.M)
            assert anchor in [
                re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings
            ]


def test_every_shared_flag_is_documented():
    text = "".join(page.read_text() for page in PAGES)
    groups = (
        options.KNOWLEDGE,
        options.EVIDENCE,
        options.NETWORK,
        options.CASES,
        options.TEXT,
        options.SPREAD,
        options.WORKERS,
    )
    assert [
        flag.name
        for group in groups
        for flag in group
        if f"--{flag.name.replace('_', '-')}" not in text
    ] == []
