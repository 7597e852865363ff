"""Runs the manual's examples: each ```python block, and each `tieline` line of a ```sh block."""

import importlib
import re
import shlex
import shutil
from pathlib import Path

import pytest

from daq.bench import schema
from daq.cli.main import COMMANDS
from daq.cli.main import tieline as tieline_group

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
MANUAL = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page):
    found = re.findall(r"(?ms)^( *)```(sh|python)\n(.*?)^ *```", page.read_text(encoding="utf-8"))
    return [(language, re.sub(f"(?m)^{indent}", "", code)) for indent, language, code in found]


def run_examples(page, tmp_path, monkeypatch, examples, tieline):
    shutil.copytree(examples, tmp_path, dirs_exist_ok=True)
    shutil.copytree(examples, tmp_path / "analysis" / "examples")
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for language, code in blocks(page):
        if language == "python":
            exec(code, namespace)
        for line in code.replace("\\\n", " ").splitlines():
            if language == "sh" and line.startswith("tieline "):
                tieline(*shlex.split(line, comments=True)[1:])


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=name_of)
def test_the_examples_run(page, tmp_path, monkeypatch, examples, tieline):
    run_examples(page, tmp_path, monkeypatch, examples, tieline)


def test_the_examples_use_only_the_public_api():
    code = "\n".join(code for page in PAGES for language, code in blocks(page) if language == "python")
    for package in ("analysis", "daq", "instruments", "dashboard"):
        assert re.findall(rf"(?:from|import) {package}\.\w+", code) == []
        used = re.findall(rf"\b{package}\.(\w+)", code)
        used += re.findall(r"\w+", " ".join(re.findall(rf"from {package} import (.+)", code)))
        assert set(used) <= set(getattr(importlib.import_module(package), "__all__", ()))


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_and_flag_is_in_the_manual(name):
    assert f"tieline {name}" in MANUAL
    flags = [flag for parameter in tieline_group.get_command(None, name).params for flag in parameter.opts]
    assert [flag for flag in flags if flag.startswith("--") and flag not in MANUAL] == []


def test_every_bench_key_is_in_the_manual():
    page = (ROOT / "docs" / "reference" / "bench-file.md").read_text(encoding="utf-8")
    tables = [field.annotation for field in schema.bench_model().model_fields.values()]
    tables += [schema.bench_model(), schema.Channel, schema.InstrumentEntry]
    keys = {key for table in tables for key in getattr(table, "model_fields", ())}
    assert [key for key in keys if not re.search(rf"[`.\[]{key}[`.]", page)] == []


def test_every_file_that_the_manual_names_exists():
    named = re.findall(r"`((?:analysis|daq|dashboard|instruments|tests)/[\w/.-]+)`", MANUAL)
    assert [name for name in named if not (ROOT / name).exists()] == []


def linked_from(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    return {(page.parent / target).resolve() for target in targets}


def test_links_lead_somewhere():
    assert [(name_of(page), path) for page in PAGES for path in linked_from(page) if not path.exists()] == []


def anchors_of(page):
    headings = re.findall(r"(?m)^#+ (.+)", page.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_to_a_section_find_it():
    missing = [
        (name_of(page), target, anchor)
        for page in PAGES
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)", page.read_text(encoding="utf-8"))
        if anchor not in anchors_of(page.parent / target if target else page)
    ]
    assert missing == []


def test_every_page_is_within_two_links_of_the_readme():
    near = linked_from(PAGES[0])
    near |= {path for page in near if page.suffix == ".md" for path in linked_from(page)}
    assert [name_of(page) for page in PAGES[1:] if page.resolve() not in near] == []
