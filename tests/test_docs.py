"""The manual's examples run, its links lead somewhere, and it names all that is public."""

import dataclasses
import inspect
import re
import shlex

import pytest
from support.feeds import ROOT

from core import api
from core.cli.arguments import parser
from core.formats.tables.choices import load_choices
from metrosync_gui.entry import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SCRIPTING = (ROOT / "docs/scripting.md").read_text("utf-8")


def blocks(text, language):
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


@pytest.mark.parametrize("number", range(len(blocks(SCRIPTING, "python"))))
def test_the_python_examples_run(number, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(blocks(SCRIPTING, "python")[number], {})
    assert re.search(r"\d", capsys.readouterr().out)


def test_the_commands_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    commands = [
        shlex.split(line) for block in blocks(SCRIPTING, "sh") for line in block.splitlines()
    ]
    assert commands and [main(words[1:]) for words in commands] == [0] * len(commands)


def test_the_sample_files_open(tmp_path):
    text = (ROOT / "docs/formats.md").read_text("utf-8")
    paths = []
    for number, content in enumerate([*blocks(text, "csv"), *blocks(text, "json")]):
        (path := tmp_path / f"{number}.csv").write_text(content, "utf-8")
        paths.append(path)
    calls, grid, trips, choices = paths
    assert [len(api.schedules(api.open_file(path).project)) for path in (calls, grid)] == [1, 2]
    assert api.evaluate(
        api.load_trips(api.open_file(grid).project, trips).project
    ).riders == pytest.approx(120)
    assert load_choices(choices).sheets["Up"].trains == "rows"


@pytest.mark.parametrize("name", api.__all__)
def test_each_public_name_is_documented_with_its_parameters(name):
    value = getattr(api, name)
    if inspect.isfunction(value):
        parts = list(inspect.signature(value).parameters)
    elif (
        dataclasses.is_dataclass(value) and value is not api.Project
    ):  # most of whose fields are not public
        parts = [
            field.name for field in dataclasses.fields(value) if not field.name.startswith("_")
        ]
    else:
        parts = getattr(value, "_fields", ())
    assert f"`{name}" in SCRIPTING and value.__doc__
    assert [part for part in parts if f"{part}:" not in value.__doc__] == []


def test_each_flag_is_documented():
    commands = parser()._subparsers._group_actions[0].choices.values()
    flags = {
        flag
        for command in commands
        for flag in re.findall(r"--[a-z][a-z-]+[a-z]", command.format_usage())
    }
    assert {flag for flag in flags if flag not in SCRIPTING} == set()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        headings = (
            re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE) if anchor else []
        )
        assert not anchor or anchor in [
            heading.lower().replace(" ", "-") for heading in headings
        ], anchor


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_menu_entries_exist(page):
    catalogue = (ROOT / "resources/locale/zh_CN/LC_MESSAGES/metrosync.po").read_text("utf-8")
    texts = {re.sub(r"\(&\w\)|&|…", "", text) for text in re.findall(r'"(.+)"', catalogue)}
    for path in re.findall(r"\*\*([^*]+ ▸ [^*]+)\*\*", page.read_text("utf-8")):
        assert set(" ".join(path.split()).split(" ▸ ")) <= texts
