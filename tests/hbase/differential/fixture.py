"""Keeps one small recording of each policy in each release, for tests that have no Java."""

import gzip
import json

from jars import RELEASES, ROOT, WORK, record

FOLDER = ROOT / "tests" / "policies" / "hbase"
# This seed gives every operation, on blocks of some hundred bytes.
TRACE_JOB = "random 9 4000"
L1_BYTES = 40_000
BYTES = 150_000
SETTINGS = {
    "bucket": "hbase.bucketcache.bucket.sizes=256,768,1536,3072",
    "slab": "hbase.offheapcache.slab.sizes=700,2500 hbase.offheapcache.slab.proportions=0.3,0.7",
}
SECOND_TIER = {"combined": "bucket", "victim": "bucket", "double": "slab", "inclusive": "external"}


def write() -> None:
    (source,) = record("2.6.6", {"fixture-source": TRACE_JOB})
    _version, *rows = gzip.decompress(source.trace.read_bytes()).splitlines()
    trace = b"".join(row.rpartition(b",")[0] + b"\n" for row in rows)  # without `observed`
    (WORK / "fixture.csv").write_bytes(trace)
    (FOLDER / "releases.csv.gz").write_bytes(gzip.compress(trace, mtime=0))

    lines = []
    for release in RELEASES:
        # Consecutive seeds go through all the release's policies.
        probes = record(release, {f"probe-{seed}": f"random {seed} 1" for seed in range(10)})
        policies = sorted({probe.case["policy"] for probe in probes})
        if release == "0.96.2":  # its slot sizes are fixed, and far too large for this trace
            policies = [name for name in policies if SECOND_TIER.get(name, name) != "bucket"]
        for recording in record(release, {f"fixture-{name}": _job(name) for name in policies}):
            case = recording.case
            if case.pop("cut_short"):
                raise RuntimeError(f"{release} hangs on this trace; choose another seed")
            lines.append(json.dumps(case, sort_keys=True, separators=(",", ":")))
    (FOLDER / "releases.json").write_text("[\n" + ",\n".join(lines) + "\n]\n")


def _job(policy: str) -> str:
    l1_bytes = L1_BYTES if policy in SECOND_TIER else 0
    settings = SETTINGS.get(SECOND_TIER.get(policy, policy), "")
    return f"replay ../../fixture.csv {policy} {BYTES} {l1_bytes} {settings}"
