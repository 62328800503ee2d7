"""configs/result-schema.json, against what both languages write and what Python reads."""

import gzip
import json
import re
from pathlib import Path

import jsonschema
import pytest

from bcsim._document import Node
from bcsim._report.command import report

ROOT = Path(__file__).parents[2]
SCHEMA = json.loads((ROOT / "configs/result-schema.json").read_text())
TRACE = ROOT / "tests/released/stored/server.bcsim"
SITE = f"--hbase-site={TRACE.with_name('hbase-site.xml')} --heap=1g"
CLUSTER = ROOT / "traces/samples/cluster"
BEFORE, AFTER = (
    " ".join(f"{CLUSTER}/{side}/rs{n}.bcap.zst" for n in (1, 2, 3)) for side in ("before", "after")
)
MIXED = f"{CLUSTER}/before/rs1.bcap.zst {CLUSTER}/after/rs2.bcap.zst"
COMMANDS = {
    "run": f"run {TRACE} --policy=combined,lru,pfoo-l --l1-size=1m --size=30m",
    "timed": f"run {TRACE} --policy=bucket --size=30m --timed",
    "absent": f"run {TRACE} --policy=lru --size=1m --set=table.x.IN_MEMORY=1 --allow-absent-tables",
    "cases": f"run --config={TRACE.with_name('cases.json')}",
    "curve": f"curve {TRACE} --policy=lru,lru-block --size=8m,16m --sample=0.5",
    "fleet": f"fleet {TRACE} {TRACE.with_name('server.csv.gz')} --policy=lru --size=6m --timed",
    "plan": f"plan {TRACE} {SITE} --policy=lru,bucket --target=0.7",
    "advise": f"advise {ROOT}/traces/samples/warm-server.bcap.zst --limit=60000",
    "tune": f"tune {TRACE} --policy=bucket --size=30m --replays=12",
    "advise-cluster": f"advise --cluster {BEFORE}",
    "advise-set-ups": f"advise --cluster {MIXED}",
    "advise-short": f"advise {ROOT}/traces/samples/warm-server.bcap.zst --limit=3000",
    "plan-cluster": f"plan --cluster {MIXED} --target=0.6",
    "verify": f"verify --before {BEFORE} --after {AFTER} --advice=advice.json",
    "verify-worse": f"verify --before {AFTER} --after {BEFORE}",
}


def parts_of(schema):
    """The schema, and all that it refers to for the same value."""
    yield schema
    if "$ref" in schema:
        yield from parts_of(SCHEMA["$defs"][schema["$ref"].rpartition("/")[2]])
    for part in (*schema.get("allOf", ()), *schema.get("anyOf", ())):
        yield from parts_of(part)


def is_described(steps):
    """The schema lets later releases add fields, so validation alone would pass a forgotten one."""
    schemas = [SCHEMA]
    for step in steps:
        parts = [part for schema in schemas for part in parts_of(schema)]
        if step.isdecimal() and any("items" in part for part in parts):
            found = [part.get("items") for part in parts]
        else:
            found = [
                p.get("properties", {}).get(step, p.get("additionalProperties")) for p in parts
            ]
        schemas = list(filter(None, found))
    return bool(schemas)


def places(value, steps=()):
    yield steps
    if isinstance(value, dict | list):
        for step, member in value.items() if isinstance(value, dict) else enumerate(value[:3]):
            yield from places(member, (*steps, str(step)))


@pytest.mark.parametrize("name", COMMANDS)
def test_the_schema_has_all_that_is_written_and_read(bcsim, monkeypatch, name):
    if name == "verify":
        bcsim(*COMMANDS["advise-cluster"].split(), "-o", "advice.json")
    bcsim(*COMMANDS[name].split(), "-o", "result.json", code=int(name == "verify-worse"))
    result = json.loads(Path("result.json").read_text())
    jsonschema.validate(result, SCHEMA)
    assert [steps for steps in places(result) if not is_described(steps)] == []

    asked = set()
    member = Node.__getitem__

    def noted(node, key):
        asked.add((*re.findall(r"\w+", re.sub(r"\[\d+]", ".0", node.place)), key))
        return member(node, key)

    monkeypatch.setattr(Node, "__getitem__", noted)
    monkeypatch.setattr("bcsim._report.markup.saved", lambda *_: b"<svg>")
    report(["result.json", "-o", "page.html"])
    assert {steps for steps in asked if not is_described(steps)} == set()
    assert len(asked) > 30


@pytest.mark.parametrize("name", ["run-two-tiers", "run-timed", "curve", "plan", "tune", "fleet"])
def test_results_of_the_first_release_are_valid_and_have_a_report(name):
    Path("old.json").write_bytes(
        gzip.decompress((ROOT / f"tests/released/printed/{name}.json.gz").read_bytes())
    )
    jsonschema.validate(json.loads(Path("old.json").read_text()), SCHEMA)
    assert report(["old.json", "-o", "page.html"]) == 0


def test_the_schema_refuses_and_misses_what_it_should():
    run = {"policy": "lru", "capacity_bytes": 1, "hit_ratio": 1.5}
    with pytest.raises(jsonschema.ValidationError, match="maximum"):
        jsonschema.validate(
            {"schema": 1, "trace": {"reads": 1, "fingerprint": ""}, "runs": [run]}, SCHEMA
        )
    assert is_described(("runs", "0", "l2", "space", "free"))
    assert not is_described(("runs", "0", "l2", "spcae"))
