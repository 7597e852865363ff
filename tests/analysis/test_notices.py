import ast
import copy
import json
import pickle
import re
import tomllib
from pathlib import Path

import pytest

import daq  # noqa: F401  (it adds its own catalogue)
from analysis.errors import InputError
from analysis.notices import Amount, Notice, Voice
from analysis.units import DisplayUnits

ROOT = Path(__file__).parents[2]
TEMPLATES = {
    f"{path.stem}.{key}": text
    for path in [*ROOT.glob("analysis/notices/words/*.toml"), *ROOT.glob("daq/words/*.toml")]
    for texts in tomllib.loads(path.read_text(encoding="utf-8")).values()
    for key, text in texts.items()
}
SOURCES = {
    path: ast.parse(path.read_text(encoding="utf-8"))
    for package in ("analysis", "daq", "dashboard")
    for path in (ROOT / package).rglob("*.py")
}
MAKERS = ("Notice", "InputError", "OutOfRange", "NoKink", "AlreadyRecorded", "NotApplicable", "StorageError")


def is_edge(path):
    return "dashboard" in path.relative_to(ROOT).parts or "cli" in path.relative_to(ROOT).parts


def test_quantities_take_the_readers_units_and_a_difference_takes_no_offset():
    def amount(*values, digits=5, **more):
        return voice.fill(f"{{it:{digits}}}", {"it": Amount(*values, **more)})

    voice = Voice(DisplayUnits(temperature="°F", pressure="Torr"))
    assert amount(373.15, "temperature") == "212.00 °F"
    assert amount(5.0, "temperature", difference=True) == "9.00 °F"
    assert amount(101325.0, "pressure", 202650.0) == "760 to 1520 Torr"
    assert amount(273.15, "temperature", 273.151) == "32.00 °F"
    voice = Voice()
    assert amount(101325.0, "pressure", digits=6) == "0.101325 MPa"


def test_every_notice_is_given_what_its_words_need_and_only_an_edge_writes_its_own():
    for path, tree in SOURCES.items():
        for call in ast.walk(tree):
            if not (isinstance(call, ast.Call) and getattr(call.func, "id", "") in MAKERS and call.args):
                continue
            first, where = call.args[0], f"{path.name}:{call.lineno}"
            choices = [first.body, first.orelse] if isinstance(first, ast.IfExp) else [first]
            for code in choices:
                if isinstance(code, ast.Constant) and code.value in TEMPLATES:
                    needed = set(re.findall(r"\{(\w+)", TEMPLATES[code.value]))
                    assert needed <= {keyword.arg for keyword in call.keywords}, where
                elif isinstance(code, ast.Constant | ast.JoinedStr):
                    assert is_edge(path), where


def test_every_code_has_words_and_all_words_are_used():
    texts = {n.value for tree in SOURCES.values() for n in ast.walk(tree) if isinstance(n, ast.Constant)}
    areas = "|".join({code.partition(".")[0] for code in TEMPLATES})
    codes = {text for text in texts if isinstance(text, str) and re.fullmatch(rf"({areas})\.[a-z\d-]+", text)}
    assert codes - {"bench.toml", "bench.db"} == set(TEMPLATES)


def test_only_the_terminal_names_a_flag():
    assert [code for code, text in TEMPLATES.items() if re.search(r"--[a-z]", text)] == []
    notice = Notice("files.taken-as-absolute", unit="psi")
    assert "give --unit P=psig." in notice
    assert "give <unit: P=psig>." in Voice(option="<{}: {}>".format).say(notice)


def test_a_users_text_is_never_read_as_a_template():
    text = "{0.__class__} [[rows 1]] {"
    assert Notice("files.empty", file=text).startswith(text)
    assert Voice(option=lambda *_: 1 / 0).say(Notice.of(text)) == text


@pytest.mark.parametrize(
    "again",
    [
        copy.deepcopy,
        lambda n: pickle.loads(pickle.dumps(n)),
        lambda n: Notice.from_dict(json.loads(json.dumps(n.to_dict()))),
    ],
)
def test_a_notice_keeps_its_values_in_si(again):
    flag = Notice("flags.repeats-disagree", spread=Amount(1e5, "pressure", difference=True))
    notice = again(Notice("points.flags-of", label="point 1", flags=[flag]))
    assert Voice(DisplayUnits(pressure="bar")).say(notice) == "point 1 (repeats disagree by 1.0 bar)"
    assert notice.values["flags"][0].severity == "warning"


@pytest.mark.parametrize("code", ["flags.withdrawn", "flags.overdue"])
def test_a_stored_notice_outlives_its_code(code):
    assert Notice.from_dict({"code": code, "values": {"old": 1}, "text": "as it was"}) == "as it was"


def test_a_program_can_raise_the_error_with_its_own_words():
    error = pickle.loads(pickle.dumps(InputError("No {sample} here.")))
    assert (str(error), error.args) == ("No {sample} here.", ("No {sample} here.",))
