"""Deployment's examples. Its servers run in `tests/team`, and Docker's commands nowhere."""

import io
import re

import cli
from tests.docs.manual import ROOT, examples, text_of


def test_the_accounts_commands_run(home, monkeypatch, capsys):
    monkeypatch.setattr("sys.stdin", io.StringIO("a long enough password\n"))
    lines = examples("deployment.md", "sh")[0].splitlines()
    assert [cli.main(line.split()[1:]) for line in lines] == [0] * 4
    assert "\nana\n" in capsys.readouterr().out


def test_it_names_every_setting_and_the_compose_file_no_other():
    def settings_in(*paths):
        texts = ((ROOT / path).read_text(encoding="utf-8") for path in paths)
        return {name for text in texts for name in re.findall(r"BALLAST_[A-Z_]+", text)}

    documented = set(re.findall(r"^\| `(BALLAST_\w+)`", text_of("deployment.md"), re.MULTILINE))
    assert documented == settings_in("engine/settings.py", "components/access/policy.py") - {"BALLAST_POLICY"}
    assert settings_in("compose.yaml", "Dockerfile") == documented
