"""The manual's commands run, its links lead somewhere, and its generated parts are current."""

import json
import os
import re
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text(), flags=re.M | re.S)


def prose(page):
    return re.sub(r"^```.*?^```$", "", page.read_text(), flags=re.M | re.S)


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", prose(page), flags=re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.fixture
def in_checkout(bcsim, tmp_path):
    """Runs a program where the checkout's folders can be read, but output does not land in it."""
    for folder in ("configs", "tests", "traces"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    environment = os.environ | {
        "PATH": f"{bcsim.program.parent}{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": str(ROOT / "scripts"),
        "BCSIM_PYTHON": sys.executable,
        "BCSIM": str(bcsim.program),
    }

    def run(*command):
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout.decode()

    return run


# Stands in for the program, and keeps each call's arguments, its output, and the file of its -o.
RECORDING_BCSIM = """
bcsim() {
  local call word last=
  call=$(mktemp -d "$PWD/.calls/XXXXXX")
  printf '%s\\0' "$@" >"$call/arguments"
  command bcsim "$@" | tee "$call/output" || return
  for word; do
    if [[ $last == -o && $word != - ]]; then cp "$word" "$call/output"; fi
    last=$word
  done
}
mkdir .calls
"""
SIGNATURES = {".html": b"<!DOCTYPE html>", ".pdf": b"%PDF", ".png": b"\x89PNG", ".json": b"{"}


def values_of(flag, arguments):
    return [value for word, value in pairwise(arguments) if word == flag]


def check_answer(arguments, output):
    """The output is of the kind asked for, and has figures for every policy that was named."""
    assert output
    for path in values_of("-o", arguments):
        assert output.startswith(SIGNATURES.get(Path(path).suffix, b""))
    if arguments[0] not in ("run", "curve", "plan", "tune", "fleet"):
        return
    text = output.decode()
    assert not re.search(r"\b(nan|inf)\b", text)
    for policy in ",".join(values_of("--policy", arguments)).split(","):
        assert policy in text
    if text.startswith("{"):
        runs = json.loads(text)["runs"]
        assert all(0 <= run["hits"] <= run["reads"] for run in runs)
        assert any(run["hits"] for run in runs)
    else:
        assert re.search(r"\d\.\d\d%|,0\.\d", text)


@pages_with("sh")
def test_commands_run(page, in_checkout, tmp_path):
    in_checkout("bash", "-euo", "pipefail", "-c", RECORDING_BCSIM + "".join(blocks(page, "sh")))
    calls = list((tmp_path / ".calls").iterdir())
    assert calls
    for call in calls:
        arguments = (call / "arguments").read_text().split("\0")
        print("bcsim", *arguments)
        check_answer(arguments, (call / "output").read_bytes())


@pages_with("python")
def test_python_examples_run(page, in_checkout):
    assert in_checkout(sys.executable, "-c", "".join(blocks(page, "python")))


def test_the_readme_shows_what_its_first_command_prints(in_checkout):
    printed = in_checkout("bash", "-c", blocks(PAGES[0], "sh")[0])
    (shown,) = blocks(PAGES[0], "text")
    for table in shown.split("\n\n"):
        assert table in printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{path}#{anchor}")
    assert broken == []


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name}" not in prose(PAGES[0])] == []


def test_the_public_headers_are_those_that_are_marked():
    listed = re.findall(
        r"^\| `(\S+\.hpp)` \|", prose(ROOT / "docs/writing-a-policy.md"), flags=re.M
    )
    marked = [
        str(header.relative_to(ROOT))
        for layer in ("common", "traces", "policies", "sim")
        for header in (ROOT / layer).rglob("*.hpp")
        if header.read_text().startswith("// Public API")
    ]
    assert sorted(listed) == sorted(marked)


def test_the_settings_page_is_current(in_checkout):
    made = in_checkout(sys.executable, ROOT / "scripts" / "settings_page.py")
    assert made == (ROOT / "docs" / "settings.md").read_text()


def test_the_architecture_matches_the_tree():
    table = re.findall(r"^\| `(\S+)/` \|", prose(ROOT / "docs" / "architecture.md"), flags=re.M)
    assert [folder for folder in table if not (ROOT / folder).is_dir()] == []
    layers = ("traces", "policies", "sim")
    folders = {f"{top}/{path.name}" for top in layers for path in ROOT.glob(f"{top}/*/")}
    assert folders <= set(table)
