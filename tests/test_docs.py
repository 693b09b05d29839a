"""Runs the examples of the README and of each page in docs/, in order, in an empty folder."""

import re
import shlex
from pathlib import Path

import pytest

from emsp_core.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def commands(block):
    """Each `emsp` line's arguments, and its exit code: 0, unless the line ends in a comment such as `# exits 3`."""
    for line in re.findall(r"^\s*\$ emsp ((?:solve|sweep|datasets)\b.*)", block.replace("\\\n", " "), re.MULTILINE):
        code = re.search(r"# exits (\d)", line)
        yield shlex.split(re.split(r" [|>] ", line)[0], comments=True), int(code[1]) if code else 0


@each_page
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, namespace = page.read_text("utf-8"), {"__name__": "example"}
    blocks = list(re.finditer(r"^```(python|console)\n(.*?)^```", text, re.MULTILINE | re.DOTALL))
    assert len(blocks) == len(re.findall(r"```(?:python|console)", text)), "An indented or open block would not be run."
    for block in blocks:
        if block[1] == "python":  # padded, so that a failure shows the page's own line
            exec(compile("\n" * text.count("\n", 0, block.start(2)) + block[2], page, "exec"), namespace)
        else:
            for arguments, code in commands(block[2]):
                assert main(arguments) == code, shlex.join(arguments)


@each_page
def test_the_links_lead_to_files(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_commands_are_found_with_their_exit_codes():
    block = "$ make run\n$ emsp app\n$ emsp solve 'a b' \\\n  --json > x\nProved best\n$ emsp sweep c  # exits 3\n"
    assert list(commands(block)) == [(["solve", "a b", "--json"], 0), (["sweep", "c"], 3)]
