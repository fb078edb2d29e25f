"""The manual's links, labels, figures and limits are those of the program."""

import json
import re

import pytest

import cli
import engine
from components.state import EXAMPLE, open_case
from components.summary import headline
from engine.analysis.review import review
from engine.parameters import groups_in
from engine.wording import percent
from tests.docs.manual import PAGES, ROOT, TESTED_APART, examples, text_of
from tests.engine.studies import changed


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", text_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


def test_every_link_leads_somewhere():
    broken = []
    for page in PAGES:
        for name, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", text_of(page)):
            target = (page.parent / name).resolve() if name else page
            if target != TESTED_APART and not (
                target.exists() and (not anchor or anchor in anchors_of(target))
            ):
                broken.append(f"{page.name}: {name}#{anchor}")
    assert broken == []


def test_every_command_and_public_name_is_described(capsys):
    with pytest.raises(SystemExit):
        cli.main(["--help"])
    commands = re.findall(r"^    (\w+)", capsys.readouterr().out, re.MULTILINE)
    assert "optimize" in commands
    wanted = [*(f"ballast {each}" for each in commands), *engine.__all__]
    assert [each for each in wanted if f"`{each}" not in text_of("command.md")] == []


def test_the_tutorial_s_labels_are_in_the_program():
    files = [each for folder in ("pages", "components", "engine") for each in (ROOT / folder).rglob("*.py")]
    source = "".join(each.read_text(encoding="utf-8") for each in files)
    labels = [
        " ".join(each.split()) for each in re.findall(r"\*\*(.+?)\*\*", text_of("tutorial.md"), re.DOTALL)
    ]
    assert len(labels) > 30
    assert [each for each in labels if f'"{each}"' not in source] == []


def test_the_tutorial_s_figures_are_the_example_s():
    text, case = text_of("tutorial.md"), open_case(EXAMPLE)
    assert re.search(r"could be [\d.]+%", headline(case, review(case)))[0] in text
    doubting = changed(EXAMPLE, {"model.ambiguity.delta": 2})
    before, after = (percent(engine.optimize(each).weights["Cash"], 0) for each in (EXAMPLE, doubting))
    assert f"from {before} to {after}" in text
    written = json.loads(examples("tutorial.md", "json")[0])
    steps = {
        "mandate.max_weight": 0.1,
        "mandate.holdings": written["mandate"]["holdings"],
        "trades.value": 500_000,
    }
    assert written.items() <= changed(doubting, steps).items()


def limits_at(path):
    """Of the field at that path, in every kind that has it."""
    groups = [engine.Study]
    for key in path.split("."):
        fields = [each.model_fields[key] for each in groups if key in each.model_fields]
        groups = [group for field in fields for group in groups_in(field.annotation)]
    rules = [rule for field in fields for rule in field.metadata]
    return {getattr(rule, name) for rule in rules for name in ("le", "max_length") if hasattr(rule, name)}


def test_the_stated_limits_are_those_of_the_fields():
    rows = re.findall(r"^\| (`.*`) \| ([\d,]*\d)", text_of("limits.md"), re.MULTILINE)
    stated = {key: {int(most.replace(",", ""))} for keys, most in rows for key in re.findall("`(.*?)`", keys)}
    assert len(stated) > 30
    assert {key: limits_at(key) for key in stated} == stated
