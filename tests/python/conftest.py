import json
import random

import pytest


@pytest.fixture(scope="module", autouse=True)
def with_this_python(this_python):
    """Every test here needs the Python part."""


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def fixtures(bcsim):
    return bcsim.root / "tests/released/stored"


@pytest.fixture(scope="session")
def workload():
    """CSV text of skewed reads, with times, tenants, types and sizes."""

    def text(tenants=("users", "events", "media"), reads=6000, seed=1):
        draw = random.Random(seed)
        rows = ["time,key,size,type,tenant"]
        for read in range(reads):
            key = int(4000 * draw.random() ** 3)
            tenant = tenants[key % len(tenants)].replace('"', '""')
            size, kind = (4000, "index") if key % 7 == 0 else (30000 * (1 + key % 4), "data")
            rows.append(f'{read / 100},{key},{size},{kind},"{tenant}"')
        return "\n".join(rows) + "\n"

    return text


@pytest.fixture
def result_file(write):
    """Writes a result by hand. Each run is (policy, MiB, hit ratio[, other fields])."""

    def write_result(*runs, name="result.json", **members):
        entries = [
            {"policy": policy, "capacity_bytes": mib << 20, "hit_ratio": ratio, **dict(*more)}
            for policy, mib, ratio, *more in runs
        ]
        trace = {"paths": ["t.csv"], "fingerprint": "1"}
        return write(json.dumps({"schema": 1, "trace": trace, "runs": entries} | members), name)

    return write_result
