import json
from pathlib import Path

import jsonschema
import pytest

FIXTURES = Path(__file__).parents[1] / "released/stored"
CONFIGS = Path(__file__).parents[2] / "configs"
SCHEMA = json.loads((CONFIGS / "schema.json").read_text())
WORKLOADS = sorted((CONFIGS / "workloads").glob("*.json"))
EXPERIMENTS = sorted(set(CONFIGS.rglob("*.json")) - {*CONFIGS.glob("*schema.json"), *WORKLOADS})
LOOP = str(FIXTURES / "loop.csv")  # A B C A B C A
CLEAN = (FIXTURES / "config-v1.json").read_text().replace("loop.csv", LOOP)


@pytest.fixture
def config(write):
    return lambda **keys: write(json.dumps({"trace": LOOP, "policy": "lru"} | keys), "config.json")


def test_version_1_keeps_its_meaning(bcsim):
    jsonschema.validate(json.loads(CLEAN), SCHEMA)
    runs = bcsim.json("run", "--config", FIXTURES / "config-v1.json")["runs"]
    assert [(run["policy"], run["capacity_bytes"] >> 20, run["hits"]) for run in runs] == [
        ("lru", 2, 0),
        ("lru", 4, 3),
        ("lru-block", 2, 0),
        ("lru-block", 4, 3),
    ]
    assert runs[2]["hbase"] == "2.5.11"
    assert runs[2]["settings"]["hbase.lru.blockcache.min.factor"] == 0.9


@pytest.mark.parametrize("path", EXPERIMENTS, ids=lambda path: path.stem)
@pytest.mark.many_replays
def test_every_bundled_config_validates_and_runs(bcsim, path):
    experiment = json.loads(path.read_text())
    jsonschema.validate(experiment, SCHEMA)
    has_input = "trace" in experiment or "workload" in experiment
    trace = [] if has_input else [bcsim.root / "tests/golden/gets.csv.zst"]
    assert all(run["hits"] > 0 for run in bcsim.json("run", *trace, "--config", path)["runs"])


@pytest.mark.parametrize("path", [*WORKLOADS, FIXTURES / "workload-v1.json"], ids=lambda p: p.stem)
def test_every_bundled_workload_validates_and_runs(bcsim, path):
    jsonschema.validate({"workload": json.loads(path.read_text())}, SCHEMA)
    flags = "--policy", "lru", "--size", "1g", "--limit", 5000
    assert bcsim.json("run", "--workload", path, *flags)["trace"]["reads"] == 5000


def test_the_schema_has_the_flags_of_run_as_its_keys(bcsim):
    flags = {f["name"] for f in bcsim.json("run", "--help")["flags"] if f["in_config"]} - {"set"}
    keys = {flag.replace("-", "_") for flag in flags} | {"trace", "settings", "description"}
    assert set(SCHEMA["$defs"]["flags"]["properties"]) == keys


def test_the_schema_has_the_keys_of_a_workload():
    workload = json.loads((FIXTURES / "workload-v1.json").read_text())
    assert set(SCHEMA["$defs"]["workload"]["properties"]) == set(workload)
    assert set(SCHEMA["$defs"]["table"]["properties"]) == {
        *workload["tables"][0],
        "scans_from",
        "scans_until",
    }


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"polcy": "lru"}, "did you mean 'policy'"),
        ({"schema": 2}, "upgrade bcsim"),
        ({"size": []}, "size: the list is empty"),
        ({"size": {"a": 1}}, "size: must be a string"),
        ({"limit": [1, 2]}, "limit: takes one value"),
        ({"Policy": "fifo"}, "'Policy' is given twice"),
        ({"settings": ["a=1"]}, "settings: must be an object"),
        ({"cases": []}, "cases: must be a list"),
        ({"cases": [{"cases": []}]}, "case 1: unknown key 'cases'"),
    ],
)
def test_program_and_schema_refuse_alike(bcsim, config, keys, message):
    path = config(**{"size": "1m"} | keys)
    assert message in bcsim.error("run", "--config", path)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(json.loads(path.read_text()), SCHEMA)


UNTIDY = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 big-endian": CLEAN.encode("utf-16-be"),
    "code page": CLEAN.replace("Never", "N\xe9ver").encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": ("// sizes\n" + CLEAN).replace("\n", "\r"),
    "tabs and blank lines": CLEAN.replace("  ", "\t").replace("\n", "\n\n"),
    "comments": "// sizes\n" + CLEAN.replace('"limit"', '/* quick */ "limit"'),
    "title lines": "Cache sizing, March\n# by ops\n\n" + CLEAN,
    "no final newline": CLEAN.rstrip(),
    "key case": CLEAN.replace('"block_size"', '" Block Size "').replace('"schema"', '"SCHEMA"'),
    "decimal comma": CLEAN.replace("0.9", '"0,9"'),
    "quoted numbers": CLEAN.replace(": 6", ': " 6"').replace(": 1,", ': "1",'),
    "FALSE": CLEAN.replace("false", '"FALSE"'),
    "0": CLEAN.replace("false", "0"),
    "list in a string": CLEAN.replace('["lru", "lru-block"]', '"lru, LRU-block"'),
}


@pytest.mark.parametrize("form", UNTIDY)
def test_an_untidy_config_gives_the_same_result(bcsim, write, form):
    clean = bcsim.json("run", "--config", write(CLEAN, "clean.json"))
    assert bcsim.json("run", "--config", write(UNTIDY[form], "untidy.json")) == clean


def test_broken_json_is_refused_with_its_line(bcsim, write):
    broken = write("Title\n" + CLEAN.replace('"limit": 6,', '"limit": 6'), "broken.json")
    assert "line 8" in bcsim.error("run", "--config", broken)
    deep = write('{"size":' + "[" * 100_000, "deep.json")
    assert "levels deep" in bcsim.error("run", "--config", deep)


def test_the_command_line_wins_over_a_case_and_a_case_over_the_rest(bcsim, config):
    path = config(size="2blocks", cases=[{"name": "small"}, {"size": "3blocks", "limit": 5}])

    def figures(*flags):
        runs = bcsim.json("run", "--config", path, *flags)["runs"]
        return [(run["case"], run["reads"], run["hits"]) for run in runs]

    assert figures() == [("small", 7, 0), ("case 2", 5, 2)]
    assert figures("--size", "3blocks", "--limit", 6) == [("small", 6, 3), ("case 2", 6, 3)]
    assert "Fewest storage reads: case 2" in bcsim("run", "--config", path).stdout
    assert "only `bcsim run`" in bcsim.error("tune", "--config", path)


def test_a_case_amends_the_workload(bcsim, write):
    cases = [{"name": size, "workload": {"memstore_size": size}} for size in ("64KiB", "1MiB")]
    shared = {"workload": str(FIXTURES / "workload-v1.json"), "policy": "lru", "size": "1m"}
    path = write(json.dumps(shared | {"cases": cases}), "split.json")
    small, large = bcsim.json("run", "--config", path)["cases"]
    plain = bcsim.json("run", "--config", write(json.dumps(shared), "plain.json"))
    assert large["trace"]["fingerprint"] == plain["trace"]["fingerprint"]
    assert small["trace"]["reads"] > large["trace"]["reads"]


@pytest.mark.parametrize("text", ["表示", r"C:\data"])
def test_a_stray_backslash_gets_its_remedy(bcsim, write, text):
    path = write(f'{{"description": "{text}"}}'.encode("cp932"), "config.json")
    assert "backslash twice, and save the file as UTF-8" in bcsim.error("run", "--config", path)
