"""Holds the program to what each release stored and printed. Its `record` made the files."""

import gzip
import html
import json
import shutil
import subprocess
import sys
from fnmatch import fnmatchcase
from pathlib import Path

import pytest

HERE = Path(__file__).parent
# The files of 277befe are in this folder, and those of a later release in one with its name.
RELEASES = [HERE, HERE / "13f0d95"]
LINES = [
    (release, line.split())
    for release in RELEASES
    for line in (release / "commands.txt").read_text().splitlines()
    if not line.startswith("#")
]
COMMANDS = {name: arguments for _, (name, *arguments) in LINES}
FOLDERS = {name: release for release, (name, *_) in LINES} | {"call": HERE}

# Patterns match NAME/field/field, with the index of a list's item as a field.
# Sentences for people may be reworded, added or dropped.
SENTENCES = ["*/warnings", "*/assumptions", "*/cause", "*/summary", "*/help", "*/costs", "*/notes"]
# Lists that may gain items anywhere.
GROWING = ["policies/policies", "policies/policies/*/settings"]
# Results that were wrong and have been corrected. Each keeps its presence and its type.
CORRECTED = {
    "*/recommended/heap_bytes": "left out BucketCache's index, the MemStore and the free share",
    "*/recommended/direct_memory_bytes": "left out the off-heap MemStore",
    "*/recommended/properties": "HBase did not always start with them",
    "*/recommended/hbase_site": "the same properties, as XML",
    "*/recommended/as_built/*": "follows from the heap",
    "plan-hbase/*recommended/command": "names the heap",
    "plan*/policies/*/curve": "the sizes that the search happened to try",
    "plan*/policies/*/knee/*": "is one of those sizes",
    "plan*/policies/*/ceiling/capacity_bytes": "is one of those sizes",
    "tune/*recommended/settings/*": "slots were fitted with no headroom",
    "tune/*recommended/hit*": "follows from the settings",
    "tune/*recommended/storage_reads_per_second": "follows from the settings",
    "tune/*recommended/command": "names the heap",
    "tune/policies/*/hit_ratio_after": "follows from the settings",
    "tune/policies/*/gain": "follows from the settings",
    "tune/policies/*/replays": "follows from the search",
    "tune/runs/1/*": "the run with the tuned settings",
    "plan-two/*recommended/command": "named another heap than its JVM options",
    "plan-two/policies/1/recommended/jvm_options": "asked for 1 GiB of buffers where 64 MiB do",
    "plan-two/policies/1/recommended/memory/*": "follows from those buffers",
    "run-tables/*/tables": "tables after the thousandth were counted as one",
    "run-tables/*/fairness/*": "tables after the thousandth were counted as one",
    "curve-sampled/runs/*/hit_ratio_error": "two such errors held the truth too seldom",
    "advise-nothing/longer_capture/*": "did not suffice",
}
# The ranges took a listing to be exact, whichever cache it was of. A plan meets its target at the
# low end, so one for another policy is now larger. Figures here may change, but no field may go.
WIDENED = [
    "run-v2-*/warm_hit_ratio/*",
    "run-capture*/warm_hit_ratio/*",
    *(f"run-{name}/*/warm_hit_ratio/*" for name in ("killed", "families", "scans")),
    *(f"plan-two/{part}*" for part in ("recommended", "policies", "runs", "size_range", "longer")),
    "plan-two/today/warm_hit_ratio/*",
]


def matches(path, patterns):
    return any(fnmatchcase(path, pattern) for pattern in patterns)


def json_type(value):
    return float if type(value) is int else type(value)


def differences(old, new, path):
    """Each way in which `new` fails to keep what `old` has."""
    if matches(path, WIDENED) and not isinstance(old, dict | list):
        return
    if matches(path, [*SENTENCES, *CORRECTED]):
        if old is not None and json_type(old) is not json_type(new):
            yield f"{path}: {old!r} became another type, {new!r}"
    elif isinstance(old, dict) and isinstance(new, dict):
        for key, member in old.items():
            if key in new:
                yield from differences(member, new[key], f"{path}/{key}")
            else:
                yield f"{path}/{key} is gone"
    elif isinstance(old, list) and isinstance(new, list):
        if matches(path, GROWING):
            names = [item.get("name") or item["key"] for item in old]
            new = [item for item in new if (item.get("name") or item["key"]) in names]
        if len(old) != len(new):
            yield f"{path}: {len(old)} items became {len(new)}"
        for index, (before, after) in enumerate(zip(old, new, strict=False)):
            yield from differences(before, after, f"{path}/{index}")
    elif json_type(old) is not json_type(new) or new != (
        pytest.approx(old, rel=1e-12) if isinstance(old, float) else old
    ):
        yield f"{path}: {old!r} became {new!r}"


def printed(name):
    return gzip.decompress((FOLDERS[name] / f"printed/{name}.json.gz").read_bytes())


@pytest.fixture
def stored(name, tmp_path, monkeypatch, this_python):
    """Works in a copy of the stored files of the release that printed `name`."""
    folder = shutil.copytree(FOLDERS[name] / "stored", tmp_path.resolve() / "stored")
    monkeypatch.chdir(folder)
    return folder


@pytest.mark.parametrize("name", COMMANDS)
def test_each_field_keeps_its_value(bcsim, stored, name):
    text = bcsim(*COMMANDS[name], "--json", code=int(name == "check-failing")).stdout
    now = json.loads(text.replace(f"{stored}/", ""))
    assert list(differences(json.loads(printed(name)), now, name)) == []


@pytest.mark.parametrize(
    "name", [name for name, words in COMMANDS.items() if words[0] in ("run", "curve", "fleet")]
)
def test_an_old_result_passes_as_a_baseline(bcsim, stored, name):
    (stored / "old.json").write_bytes(printed(name))
    bcsim(*COMMANDS[name], "-o", "new.json")
    bcsim("check", "old.json", "new.json")


@pytest.mark.parametrize(
    "name", [name for name, words in COMMANDS.items() if words[0] in ("advise", "plan", "tune")]
)
def test_an_old_decision_still_makes_a_page(bcsim, stored, name):
    old = json.loads(printed(name))
    (stored / "old.json").write_bytes(printed(name))
    bcsim("report", "old.json", "-o", "old.html")
    page = html.unescape((stored / "old.html").read_text())
    for change in filter(None, [*old.get("changes", []), old.get("recommended")]):
        assert change["command"] in page
        assert all(key in page for key in change.get("properties", {}))


@pytest.mark.parametrize("name", ["call"])
def test_a_python_program_gets_the_same(stored, name):
    done = subprocess.run([sys.executable, "call.py"], capture_output=True, check=True)
    assert list(differences(json.loads(printed(name)), json.loads(done.stdout), name)) == []


@pytest.mark.parametrize(
    ("name", "old", "new", "allowed"),
    [
        ("run", {"hits": 1}, {"hits": 1, "more": 2}, True),
        ("run", {"hits": 1}, {"hits": 2}, False),
        ("run", {"hits": 1}, {"hits": True}, False),
        ("run", {"hits": 1}, {}, False),
        ("run", {"runs": [1]}, {"runs": [1, 1]}, False),
        ("run", {"warnings": []}, {"warnings": ["new"]}, True),
        ("plan", {"recommended": {"heap_bytes": 1}}, {"recommended": {"heap_bytes": 2}}, True),
        ("plan", {"recommended": {"heap_bytes": 1}}, {"recommended": {"heap_bytes": "2"}}, False),
        ("policies", {"policies": [{"name": "a"}]}, {"policies": [{"name": "b"}]}, False),
    ],
)
def test_what_counts_as_a_difference(name, old, new, allowed):
    assert (not list(differences(old, new, name))) == allowed
