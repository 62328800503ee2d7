import csv
import io

import pandas
import pytest

import bcsim as api

# With room for two blocks, LRU hits only the second read of a; with three, the third too.
TRACE = "key\na\nb\na\nc\nb\n"


def test_run_gives_rows_for_pandas(write):
    result = api.run(write(TRACE), policy="lru", size=["2blocks", "3blocks"], block_size=100)
    frame = pandas.DataFrame(result.rows())
    assert list(frame["capacity_bytes"]) == [200, 300]
    assert list(frame["hits"]) == [1, 2]
    assert list(frame["space.payload"]) == [200, 300]


def test_advice_for_a_cluster_can_be_verified(bcsim):
    before, after = (
        sorted(bcsim.root.glob(f"traces/samples/cluster/{side}/*")) for side in ("before", "after")
    )
    advice = api.advise(*before, cluster=True)
    assert advice.verdict == "change"
    assert [row["name"] for row in advice.rows("servers")] == ["rs1", "rs2", "rs3"]
    assert advice.rows("changes")[0]["saving_range.low"] > 0

    verified = api.verify(before, after, advice)
    assert (verified.verdict, verified.json["advice"]["promise"]["status"]) == ("better", "taken")
    # The program exits with 1 for these two, which are answers and no errors.
    assert api.verify(after[0], before[0]).verdict == "worse"
    assert api.plan(before[0], target=0.999, size="40m").verdict == "unreachable"


def test_curve_gives_rows_too(write):
    rows = api.curve(write(TRACE), policy="lru", size=["2blocks", "3blocks"]).rows()
    assert [row["hit_ratio"] for row in rows] == [0.2, 0.4]


def test_keywords_become_flags_and_settings(write):
    key, force = "hbase.lru.blockcache.min.factor", "hbase.lru.rs.inmemoryforcemode"
    result = api.run(
        write(TRACE),
        policy="lru-block",
        size="200KiB",
        warmup=1,
        limit=None,
        timed=False,
        skip_bad_rows=True,
        settings={key: [0.5, 0.75], force: True},
    )
    assert [(r[f"settings.{key}"], r[f"settings.{force}"], r["reads"]) for r in result.rows()] == [
        (0.5, True, 4),
        (0.75, True, 4),
    ]


@pytest.mark.parametrize("table", ["runs", "windows", "size-classes", "groups", "evictions"])
def test_rows_agree_with_the_programs_csv(bcsim, write, workload, table):
    trace = write(workload())
    text = bcsim("run", trace, "--policy=bucket,lru", "--size=48m", "--csv", "--rows", table).stdout
    expected = list(csv.DictReader(io.StringIO(text)))
    rows = api.run(trace, policy=["bucket", "lru"], size="48m").rows(table)
    assert len(rows) == len(expected) > 1
    for row, cells in zip(rows, expected, strict=True):
        assert {k for k, v in row.items() if v not in (None, "")} == {k for k in cells if cells[k]}
        numbers = {key: value for key, value in row.items() if type(value) in (int, float)}
        assert numbers == {key: float(cells[key]) for key in numbers}


def test_the_programs_errors_and_warnings_reach_the_caller(write):
    with pytest.raises(api.BcsimError, match="did you mean 'lru'"):
        api.run(write(TRACE), policy="lur", size="1m")
    bad = write("key,size\na,100\nb,many\nc,100\na,100\n")
    with pytest.warns(UserWarning) as warned:
        api.run(bad, policy="lru", size="100B", skip_bad_rows=True)
    assert any("'many'" in str(warning.message) for warning in warned)
    with pytest.raises(api.BcsimError, match="no table 'window'"):
        api.Result({"runs": []}).rows("window")


def test_a_trace_may_be_named_like_a_flag(write):
    write(TRACE, "--timed")
    assert api.run("--timed", policy="lru", size="2blocks").rows()[0]["hits"] == 1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_loads_a_fleet_result_of_schema_1(fixtures, write, encoding):
    path = write((fixtures / "fleet-v1.json").read_text().encode(encoding), "saved.json")
    rows = api.load(path).rows("servers")
    assert [(row["name"], row["hit_ratio"]) for row in rows] == [("rs1", 0.75), ("rs2", 0.25)]
