"""The examples in the README, the docs and each command's help are run as they are written."""

import doctest
import os
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BUILT = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "debug"
COMMANDS = ["", *"count list check explain construct prove verify export job completions man".split()]


def shell(command, folder):
    environment = {**os.environ, "PATH": f"{BUILT}{os.pathsep}{os.environ['PATH']}"}
    arguments = ["bash", "-c", command]
    done = subprocess.run(arguments, cwd=folder, env=environment, capture_output=True, text=True, input="")
    assert done.returncode == 0, f"{command}: {done.stderr}"
    return done.stdout


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")], ids=lambda page: page.name)
def test_console_examples(page, tmp_path):
    (tmp_path / "results").symlink_to(ROOT / "results")
    for block in blocks(page, "console"):
        for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, expected = example.split("\n", 1)
            assert shell(command, tmp_path) == expected, command


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "pycon")], ids=lambda page: page.name)
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, None, 0)
    result = doctest.DocTestRunner().run(examples)
    assert result.attempted > 0 and result.failed == 0


@pytest.mark.parametrize("command", COMMANDS)
def test_help_examples(command, tmp_path):
    examples = shell(f"weirdnum {command} --help", tmp_path).split("Examples:\n")[1].split("\n\n")[0].splitlines()
    assert examples
    for example in examples:
        shell(example, tmp_path)


@pytest.mark.parametrize("page", [*PAGES, ROOT / "results/README.md"], ids=lambda page: page.name)
def test_links_lead_to_files(page):
    links = re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_readme_checks_its_claims(tmp_path):
    (tmp_path / "results").symlink_to(ROOT / "results")
    commands = re.findall(r"\| `(weirdnum (?:verify|check) .*)` \|", (ROOT / "README.md").read_text())
    assert len(commands) > 3 and all("weird" in shell(command, tmp_path) for command in commands)


def test_the_picture_is_that_of_the_counts(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    assert __import__("plot_counts").draw() == (ROOT / "docs/counts.svg").read_text()
