"""What must hold for every registered policy. A new policy is tested here without any edit."""

import json
import os
import random
import resource
import subprocess

import pytest
from conformance import (
    MIB,
    POLICIES,
    PROGRAM,
    SLOTTED,
    check_run,
    every_policy,
    random_trace,
    tiers,
    without_delays,
)


@pytest.fixture(scope="module", params=[1, 2])
def trace(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("conformance") / "random.csv"
    path.write_text(random_trace(request.param))
    return path


@every_policy
@pytest.mark.parametrize("flags", [[], ["--warmup", "30%"], ["--timed"]], ids=str)
def test_counters_and_space_add_up(bcsim, trace, policy, flags):
    small = "30MiB" if policy in SLOTTED else "3MiB"
    runs = bcsim.runs(trace, policy, f"{small},50000001B", *tiers(policy), *flags)
    assert runs[0]["hits"] > 0
    assert runs[0]["blocks"]["evicted"] > 0
    for run in runs:
        check_run(run)


@every_policy
@pytest.mark.many_replays
def test_timed_without_delays_equals_inline(bcsim, trace, policy):
    inline = bcsim.run(trace, policy, "30MiB", *tiers(policy))
    timed = bcsim.run(
        trace, policy, "30MiB", *tiers(policy), "--timed", settings=without_delays(policy)
    )
    assert timed.pop("timed")["latency_ms"] == {"mean": 0, "p50": 0, "p99": 0}
    assert timed | {"settings": None} == inline | {"settings": None}


@pytest.mark.parametrize("flags", [[], ["--timed"]], ids=str)
@pytest.mark.many_replays
def test_output_is_the_same_at_any_thread_count(bcsim, write, flags):
    command = ["run", write(random_trace(3, rows=30_000)), "--policy", ",".join(POLICIES), *flags]
    command += ["--size", "32MiB", "--l1-size", "2MiB", "--json"]
    assert len({bcsim(*command, "--threads", threads).stdout for threads in (1, 2, 7)}) == 1


@pytest.mark.parametrize(
    "policy", [name for name in POLICIES if POLICIES[name]["tiers"] == 1 and name != "belady"]
)
def test_serves_as_a_tier(bcsim, trace, policy):
    tier = "bcsim.l2.policy" if policy in SLOTTED else "bcsim.l1.policy"
    composition = "double" if policy == "slab" else "inclusive"
    run = bcsim.run(trace, composition, "30MiB", "--l1-size", "2MiB", settings={tier: policy})
    check_run(run)
    assert run["l1"]["hits"] > 0
    assert run["l2"]["hits"] > 0


@every_policy
def test_a_block_larger_than_the_cache_is_refused_and_harms_no_other(bcsim, write, policy):
    trace = write(
        f"key,size,type\nA,5000,index\nB,{33 * MIB},index\nA,5000,index\nB,{33 * MIB},index\n"
    )
    run = bcsim.run(trace, policy, "32MiB", *tiers(policy))
    assert (run["hits"], run["cold_misses"]) == (1, 2)
    assert run["too_big_blocks"] >= 2


@every_policy
@pytest.mark.many_replays
def test_a_tiny_capacity_runs_or_names_the_minimum(bcsim, write, policy):
    dice = random.Random(4)
    trace = write("key,type\n" + "".join(f"{dice.randrange(30)},index\n" for _ in range(400)))
    for blocks in range(1, 11):
        size = f"{blocks}blocks"
        command = [
            PROGRAM,
            "run",
            trace,
            "--policy",
            policy,
            "--size",
            size,
            *tiers(policy, size),
            "--json",
        ]
        done = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
        if done.returncode == 0:
            (run,) = json.loads(done.stdout)["runs"]
            check_run(run)
            assert run["resident_blocks"] <= blocks * POLICIES[policy]["tiers"]
        else:
            assert policy in SLOTTED
            assert (done.returncode, "minimum capacity is" in done.stderr) == (2, True)


@every_policy
def test_byte_counts_pass_32_bits(bcsim, write, policy):
    if POLICIES[policy]["releases"] is None:
        count, size = 4, 10**9
    else:  # HBase refuses blocks that large.
        count, size = 40_000, 131_072
    trace = write("key,size,type\n" + "".join(f"{key},{size},index\n" for key in range(count)))
    run = bcsim.run(trace, policy, "3e9B", *tiers(policy, "3e9B"))
    check_run(run)
    assert run["read_bytes"] == count * size
    assert run["blocks"]["evicted"] > 0
    if count == 4:
        assert (run["blocks"]["evicted"], run["space"]["payload"]) == (1, 3 * size)


@every_policy
def test_a_resident_block_keeps_its_first_size(bcsim, write, policy):
    trace = write("key,size,type\nA,10,index\nA,20,index\nA,0,index\nB,0,index\nB,0,index\n")
    run = bcsim.run(trace, policy, "32MiB", *tiers(policy))
    assert run["hits"] == 2
    assert run["space"]["payload"] == 10 * run["resident_blocks"] > 0


@every_policy
def test_every_operation_has_its_effect(bcsim, write, policy):
    script = [
        ("insert,f,1,1", None),
        ("read,f,1,1", 1),
        ("read,f,2,0", 0),
        ("read,f,2,1", 0),
        ("read,f,2,0", 1),
        ("read,g,1,1", 0),
        ("evict_file,f,,", None),
        ("read,f,2,1", 0),
        ("read,g,1,1", 1),
        ("restart,,,", None),
        ("read,g,1,1", 0),
        ("evict,g,1,", None),
        ("evict,never,1,", None),
        ("read,g,1,1", 0),
    ]
    trace = write("op,file,offset,caching,type\n" + "".join(f"{row},index\n" for row, _ in script))
    run = bcsim.run(trace, policy, "32MiB", *tiers(policy), "--window", 1)
    assert [window["hits"] for window in run["windows"]] == [
        hit for _, hit in script if hit is not None
    ]


@every_policy
@pytest.mark.skipif("BCSIM_SANITIZED" in os.environ, reason="AddressSanitizer reserves terabytes")
def test_memory_does_not_follow_capacity(bcsim, write, policy):
    def limit_address_space():
        resource.setrlimit(resource.RLIMIT_AS, (512 * MIB, 512 * MIB))

    sizes = ",".join(f"{step * 10.24}GiB" for step in range(1, 101))
    command = [
        "run",
        write("key,type\nA,index\nB,index\nA,index\n"),
        "--policy",
        policy,
        "--size",
        sizes,
    ]
    runs = bcsim.json(*command, *tiers(policy, "1TiB"), preexec_fn=limit_address_space)["runs"]
    assert [run["hits"] for run in runs] == [1] * 100
