"""No command writes over what it reads."""

import json
import re

import pytest

CACHE = "--policy lru-block --size 64MiB"
SITE = "--hbase-site site.xml --heap 1g"


@pytest.fixture
def refusal(bcsim, this_python, write, tmp_path):
    """The message of a command that is refused, and leaves every file as it was."""
    (tmp_path / "capture").mkdir()
    trace = write("key\n1\n2\n1\n", "capture/trace.csv")
    (tmp_path / "link.csv").symlink_to(trace)
    write('<configuration><xi:include href="part.xml"/></configuration>', "site.xml")
    write("<configuration/>", "part.xml")
    write('{"operations": 10, "tables": [{"name": "t", "rows": 10, "gets": 1}]}', "workload.json")
    cache = {"policy": "lru", "size": "1MiB"}
    write(json.dumps({"trace": "link.csv", **cache}), "config.json")
    write(json.dumps({"cases": [{"trace": "link.csv"}], **cache}), "cases.json")
    write(json.dumps({"hbase-site": "site.xml", "heap": "1g"}), "server.json")
    for name in ("old.json", "new.json"):
        bcsim("run", trace, *CACHE.split(), "-o", tmp_path / name)

    def files():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    def refuse(command):
        before = files()
        message = bcsim.error(*command.split(), cwd=tmp_path)
        assert files() == before
        return message

    return refuse


@pytest.mark.parametrize(
    "command",
    [
        f"run capture/trace.csv {CACHE} -o capture/../capture/trace.csv",
        f"run capture/trace.csv {CACHE} -o link.csv",
        f"run link.csv {SITE} -o site.xml",
        f"run link.csv {SITE} -o part.xml",
        "run --config config.json -o config.json",
        "run --config config.json -o capture/trace.csv",
        "run --config cases.json -o capture/trace.csv",
        "curve link.csv -o link.csv",
        "inspect link.csv -o link.csv",
        "plan link.csv --policy lru-block --target 0.1 --write-site link.csv",
        f"tune link.csv {SITE} -o site.xml",
        "generate --workload workload.json --to csv -o workload.json",
        "check old.json new.json -o old.json",
        "check old.json new.json --junit new.json",
        "check old.json new.json --markdown old.json",
        f"fleet link.csv {SITE} -o site.xml",
        f"fleet link.csv {SITE} -o part.xml",
        "fleet link.csv --config server.json -o server.json",
        "fleet link.csv --config server.json -o site.xml",
    ],
)
def test_an_input_is_no_output(refusal, command):
    assert "is also an input" in refusal(command)


@pytest.mark.parametrize("command", ["convert", f"run {CACHE}", f"fleet {CACHE}"])
@pytest.mark.parametrize("name", ["trace.csv", "all.csv"])
def test_an_output_stays_out_of_a_trace_folder(refusal, command, name):
    message = refusal(f"{command} capture -o capture/{name}")
    assert re.search(r"part of the trace (/.*/)?capture;", message)


def test_the_guard_leaves_a_piped_site_file_for_the_command(bcsim, write, tmp_path):
    site = '<configuration><property name="hfile.block.cache.size" value="0.25"/></configuration>'
    output = tmp_path / "result.json"
    flags = "--hbase-site", "/dev/stdin", "--heap", "1g", "-o", output
    bcsim("run", write("key\n1\n"), *flags, stdin=site.encode())
    assert json.loads(output.read_text())["runs"][0]["capacity_bytes"] == 256 * 2**20
