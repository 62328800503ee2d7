"""Uses every public name of the Python package, and prints what it gets."""

import json

import bcsim

run = bcsim.run(
    "server.bcsim",
    policy=["lru-block", "lru"],
    size="4MiB",
    warmup="20%",
    window=2000,
    skip_bad_rows=True,
    settings={"hbase.lru.blockcache.min.factor": 0.9},
)
got = {
    "runs": run.rows(),
    "windows": run.rows("windows"),
    "curve": bcsim.curve("server.bcsim", policy="lru", size=["2MiB", "4MiB"]).rows(),
    "servers": bcsim.load("fleet-v1.json").rows("servers"),
    "is_result": isinstance(run, bcsim.Result),
    "fingerprint": run.json["trace"]["fingerprint"],
}
try:
    bcsim.run("server.bcsim", policy="no-such-policy", size="4MiB")
except bcsim.BcsimError:
    got["refused"] = True
print(json.dumps(got))
