"""Every string has its translation, and the translations work."""

import ast
import gettext
import io
import re
from string import Formatter

import pytest
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from support.feeds import ROOT

from core.api import InputError, evaluate, example, open_file, retimed, schedules, write_file
from core.language import LANGUAGES, nearest_language, use_language
from core.text import trn

TRANSLATED = [language for language in LANGUAGES if language != "en"]
ADVICE = "run: sh setup.sh catalogue"


def source_strings():
    for path in (*ROOT.glob("core/**/*.py"), *ROOT.glob("metrosync_gui/**/*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("tr", "trn"):
                texts = node.args[: 1 + (node.func.id == "trn")]
                assert all(isinstance(text, ast.Constant) for text in texts), (
                    f"{path}:{node.lineno} is no literal"
                )
                yield texts[0].value


def folder(language):
    return ROOT / "resources/locale" / language / "LC_MESSAGES"


def catalogue(language):
    with (folder(language) / "metrosync.po").open("rb") as file:
        return read_po(file)


def forms(text):
    return [text] if isinstance(text, str) else list(text)


def fields(text):
    return {(name, form) for _, name, form, _ in Formatter().parse(text) if name is not None}


@pytest.fixture
def chinese():
    use_language("zh_CN")
    yield
    use_language("en")


@pytest.mark.parametrize("language", TRANSLATED)
def test_every_string_is_translated_with_its_placeholders(language):
    messages = [message for message in catalogue(language) if message.id]
    assert {forms(message.id)[0] for message in messages} == set(source_strings()), ADVICE
    for message in messages:
        source = forms(message.id)[-1]
        for text in forms(message.string):
            assert text and not message.fuzzy, source
            assert fields(text) == fields(source) and ("&" in text) == ("&" in source), source
            assert re.findall(r"--[a-z-]+", text) == re.findall(r"--[a-z-]+", source), source


@pytest.mark.parametrize("language", TRANSLATED)
def test_the_compiled_catalogue_is_current(language):
    write_mo(fresh := io.BytesIO(), catalogue(language))
    shipped = (folder(language) / "metrosync.mo").read_bytes()
    one, other = (
        gettext.GNUTranslations(io.BytesIO(data))._catalog | {"": ""}
        for data in (fresh.getvalue(), shipped)
    )
    assert one == other, ADVICE


def test_messages_and_plurals_follow_the_language(chinese):
    with pytest.raises(InputError, match="不存在"):
        open_file("missing.zip")
    assert [trn("{count:,} train", "{count:,} trains", count) for count in (1, 2000)] == [
        "1 列车",
        "2,000 列车",
    ]


@pytest.mark.parametrize("name", ["out.xlsx", "out.csv", "out.zip", "out.metrosync"])
def test_what_is_written_in_one_language_opens_in_another(chinese, tmp_path, name):
    project = retimed(example(), {next(iter(schedules(example()))): 20})
    write_file(project, tmp_path / name)
    use_language("en")
    back = open_file(tmp_path / name).project
    assert [train.calls for train in schedules(back).values()] == [
        train.calls for train in schedules(project).values()
    ]
    assert name == "out.csv" or evaluate(back).syncs == evaluate(project).syncs


def test_each_systems_name_for_chinese():
    names = ("zh_CN.UTF-8", "zh-Hans-CN", "Chinese (Simplified)_China", "de_DE", "")
    assert list(map(nearest_language, names)) == ["zh_CN"] * 3 + ["en"] * 2
