"""--hbase-site. Sizes are worked by hand in floats: 0.4f is 13421773 / 2^25, and 0.3f is
10066330 / 2^25, so of a heap of 2^33 bytes they give 256 times those numbers."""

from pathlib import Path

import pytest

MIB, GIB = 2**20, 2**30
LOOP = Path(__file__).parents[1] / "released/stored/loop.csv"
AT_40, AT_30 = 13421773 * 256, 10066330 * 256
SHARE = "hfile.block.cache.size"
BYTES = "hfile.block.cache.memory.size"
LIMIT = "hfile.onheap.block.cache.fixed.size"
POLICY = "hfile.block.cache.policy"
MEMSTORE = "hbase.regionserver.global.memstore.size"
OLD_MEMSTORE = "hbase.regionserver.global.memstore.upperLimit"
ENGINE = "hbase.bucketcache.ioengine"
SIZE = "hbase.bucketcache.size"
SIZES = "hbase.bucketcache.bucket.sizes"
BUCKET = {ENGINE: "offheap", SIZE: 1024}
VICTIM = BUCKET | {"hbase.bucketcache.combinedcache.enabled": "false"}
FORCE = "hbase.lru.rs.inmemoryforcemode"


def element(key, value, extra=""):
    return f"  <property>\n    <name>{key}</name><value>{value}</value>{extra}\n  </property>\n"


def document(properties):
    if isinstance(properties, dict):
        properties = "".join(element(*pair) for pair in properties.items())
    return f"<configuration>\n{properties}</configuration>\n"


@pytest.fixture
def command(write):
    def words(properties, *flags):
        site = write(document(properties), "hbase-site.xml")
        return "run", LOOP, "--hbase-site", site, "--heap", "8g", *flags

    return words


def cache_of(result):
    (run,) = result["runs"]
    return run["policy"], run.get("l1_bytes"), run["capacity_bytes"]


@pytest.mark.parametrize(
    ("release", "properties", "cache"),
    [
        ("2.6", {}, ("lru-block", None, AT_40)),
        ("0.94", {}, ("lru-block", None, 2 * GIB)),
        ("2.6", {SHARE: "3e-1f"}, ("lru-block", None, AT_30)),
        ("2.6", {SHARE: 0.409, MEMSTORE: 0.409, LIMIT: GIB}, ("lru-block", None, GIB)),
        ("2.6", {LIMIT: 7 * GIB}, ("lru-block", None, AT_40)),
        ("2.4.6", {LIMIT: GIB}, ("lru-block", None, AT_40)),
        ("2.6.2", {BYTES: "1.5g", SHARE: 0.9}, ("lru-block", None, 1536 * MIB)),
        ("2.5.16", {BYTES: "1.5g"}, ("lru-block", None, 1536 * MIB)),
        ("2.6.1", {BYTES: "1.5g"}, ("lru-block", None, AT_40)),
        ("2.6", {SHARE: 0.5, OLD_MEMSTORE: 0.3}, ("lru-block", None, 4 * GIB)),
        ("2.6", {MEMSTORE: 0.9}, ("lru-block", None, AT_40)),
        (
            "2.6",
            {SHARE: 0.5, "hbase.regionserver.free.heap.min.memory.size": "512m"},
            ("lru-block", None, 4 * GIB),
        ),
        (
            "2.6",
            {SHARE: 0.5, "hbase.regionserver.global.memstore.memory.size": "1g"},
            ("lru-block", None, 4 * GIB),
        ),
        ("2.6", {POLICY: "adaptivelru"}, ("adaptive-lru", None, AT_40)),
        ("2.2", {POLICY: "TinyLFU"}, ("lru-block", None, AT_40)),
        ("2.6", {SIZE: 1024}, ("lru-block", None, AT_40)),
        ("2.6", BUCKET, ("combined", AT_40, GIB)),
        ("2.6", BUCKET | {ENGINE: "file:${hbase.tmp.dir}/cache"}, ("combined", AT_40, GIB)),
        ("2.6", VICTIM, ("combined", AT_40, GIB)),
        ("1.7", VICTIM, ("victim", AT_40, GIB)),
        ("1.7", BUCKET | {SIZE: 0.25}, ("combined", AT_40, 2 * GIB)),
        ("0.94", BUCKET, ("lru-block", None, 2 * GIB)),
        # 0.9f is 15099494 / 2^24.
        ("0.98", BUCKET, ("combined", 1677722 * 64, 15099494 * 64)),
        ("0.98", {ENGINE: "offheap"}, ("lru-block", None, AT_40)),
        ("0.98", BUCKET | {"hbase.offheapcache.percentage": 0.5}, ("double", AT_40, 3 * GIB)),
        ("2.6", {SHARE: "${a${b}}", "b": "1", "a1": "0.${c}", "c": 3}, ("lru-block", None, AT_30)),
        ("2.6", {SHARE: "${env.SHARE:-0.3}"}, ("lru-block", None, AT_30)),
    ],
)
def test_builds_the_cache_of_each_release(bcsim, command, release, properties, cache):
    flags = "--hbase", release, "--direct-memory", "6g"
    assert cache_of(bcsim.json(*command(properties, *flags))) == cache


@pytest.mark.parametrize(
    ("release", "properties", "named"),
    [
        ("2.6", {SHARE: 0.41}, [SHARE, MEMSTORE, "80%"]),
        ("0.98", {SHARE: 0.5, MEMSTORE: 0.2}, [SHARE, OLD_MEMSTORE]),
        ("2.6", {BYTES: "4g"}, [BYTES, "50%"]),
        ("1.7", {ENGINE: "heap", SIZE: 1024}, [SIZE, "52%"]),
        ("2.6", {SHARE: 0}, [SHARE, "off"]),
        ("2.6", {SHARE: 40}, [SHARE]),
        ("2.6", {SHARE: "40%"}, [SHARE]),
        ("2.6", {BYTES: "1GiB"}, [BYTES]),
        ("2.6", {POLICY: "ARC"}, [POLICY]),
        ("2.3", {POLICY: "AdaptiveLRU"}, [POLICY]),
        ("2.6", {ENGINE: "offheap"}, [SIZE]),
        ("2.6", BUCKET | {SIZE: 0.25}, [SIZE]),
        ("2.6", BUCKET | {SIZE: "4g"}, [SIZE]),
        ("2.6", BUCKET | {SIZE: "4,096"}, [SIZE, "decimals or thousands"]),
        ("2.6", BUCKET | {SIZE: 16}, [SIZE, "29417472"]),
        ("2.6", BUCKET | {ENGINE: "heap"}, [ENGINE]),
        ("2.6", BUCKET | {SIZES: "5000"}, [SIZES, "256"]),
        ("2.6", BUCKET | {SIZES: "64k"}, [SIZES]),
        ("2.6", {"hbase.lru.blockcache.single.percentage": 0.3}, ["single.percentage"]),
        ("0.98", {"hbase.offheapcache.percentage": 0.5}, ["--direct-memory"]),
        ("2.6", {"hbase.blockcache.use.external": "true"}, ["--size"]),
        ("2.6", {SHARE: "${share}"}, [SHARE, "--set share="]),
        ("2.6", {SHARE: "${a}", "a": "${a}${a}"}, [SHARE, "itself"]),
        ("0.94,2.6", {}, ["different caches"]),
        ("2.6", "<property><name>a</name><name>b</name></property>", ["xml:2", "holds two"]),
        ("2.6", "\n<property></name>", ["xml:3", "not valid XML"]),
        ("2.6", "<configuration>" * 9999 + "</configuration>" * 9999, ["levels deep"]),
        ("2.6", '<xi:include href="hbase-site.xml"/>', ["include itself"]),
        ("2.6", '<xi:include href="absent.xml"/>', ["absent.xml"]),
        ("2.6", '<xi:include href="scheme://cache.xml"/>', ["local file"]),
    ],
    ids=lambda value: str(value)[:60],
)
def test_refuses_and_names_the_cause(bcsim, command, release, properties, named):
    message = bcsim.error(*command(properties, "--hbase", release))
    assert all(word in message for word in named), message


def test_the_last_definition_wins_unless_an_earlier_is_final(bcsim, command, write):
    def size(properties):
        return cache_of(bcsim.json(*command(properties)))[2]

    assert size(element(SHARE, 0.3) + element(SHARE, 0.25)) == 2 * GIB
    assert size(element(SHARE, 0.3, "<final>true</final>") + element(SHARE, 0.25)) == AT_30
    assert size(element(SHARE, 0.3) + element(SHARE, "")) == AT_30
    write(document({SHARE: 0.25}), "cache.xml")
    assert size(element(SHARE, 0.3) + '<xi:include href="cache.xml"/>') == 2 * GIB
    fallback = f"<xi:fallback>{element(SHARE, 0.3)}</xi:fallback>"
    assert size(f'<xi:include href="absent.xml">{fallback}</xi:include>') == AT_30


def test_a_policy_gets_only_the_settings_of_its_release(bcsim, command):
    factor = "hbase.bucketcache.minfactor"
    site = BUCKET | {factor: 0.9, SIZES: "9216, 66560", "hbase.offheapcache.minblocksize": "0x4000"}
    site |= {"hbase.rootdir": "${undefined}", "hbase.offheapcache.slab.sizes": "20000,70000"}
    flags = "--policy", "bucket,slab,lru", "--hbase", "1.2,2.6"
    old, new, slab, lru = (run["settings"] for run in bcsim.json(*command(site, *flags))["runs"])
    assert factor not in old
    assert (new[factor], new[SIZES], old[SIZES]) == (0.9, "9216,66560", "9216,66560")
    assert new["hbase.blockcache.minblocksize"] == 16384
    assert slab["hbase.offheapcache.slab.sizes"] == "20000,70000"
    assert lru == {}


def test_flags_override_the_file(bcsim, command):
    def cache(site, *flags):
        return cache_of(bcsim.json(*command(site, *flags)))

    assert cache(BUCKET, "--policy", "bucket") == ("bucket", None, GIB)
    assert cache(BUCKET, "--size", "2g", "--l1-size", "1m") == ("combined", MIB, 2 * GIB)
    assert cache({}, "--policy", "combined", "--size", "2g") == ("combined", AT_40, 2 * GIB)
    assert cache({SHARE: 0.9}, "--set", f"{SHARE}=0.3") == ("lru-block", None, AT_30)
    assert cache({SHARE: "${share}"}, "--set", "share=0.3") == ("lru-block", None, AT_30)
    assert cache({}, "--set", f"{ENGINE}=offheap", "--set", f"{SIZE}=64")[2] == 64 * MIB
    flags = "--set", f"{SIZES}=65k", "--set", f"{SIZES}=129k"
    runs = bcsim.json(*command(BUCKET | {SIZES: "5000"}, *flags))["runs"]
    assert [run["settings"][SIZES] for run in runs] == ["66560", "132096"]
    assert "no chosen policy" in bcsim.error(*command({}, "--set", "hfile.block.cache.sise=0.3"))


def test_says_what_it_derived_and_what_hbase_would_not_read(bcsim, command):
    said = bcsim(*command(VICTIM | {SHARE: "0,3", FORCE: 1})).stderr
    assert "builds combined" in said
    assert f"({AT_30} bytes), by {SHARE}" in said
    assert "ignores hbase.bucketcache.combinedcache.enabled" in said
    assert "HBase starts only with a point" in said
    assert "HBase ignores it; write true" in said
    assert "--heap" in bcsim.error(*command({})[:4])
    assert SIZE in bcsim.error(*command(BUCKET, "--direct-memory", "512m"))


CLEAN = document(BUCKET | {SHARE: "0.3", FORCE: "true"})
DECLARED = '<?xml version="1.0" encoding="ISO-8859-1"?>\n<!-- caf\xe9 -->\n' + CLEAN
UNTIDY = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": DECLARED.replace("ISO-8859-1", "UTF-16").encode("utf-16"),
    "UTF-16 big-endian": CLEAN.encode("utf-16-be"),
    "code page": DECLARED.encode("latin-1"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no final newline": CLEAN.rstrip(),
    "title line": "Copied from rs1\n\n" + CLEAN,
    "spaces": CLEAN.replace("<name>", "<name>\n\t").replace("</value>", " \n</value>"),
    "case": CLEAN.replace("property>", "Property>").replace("name>", "NAME>"),
    "decimal comma": CLEAN.replace("0.3", "0,3"),
    "TRUE": CLEAN.replace("true", "TRUE"),
    "1": CLEAN.replace("true", "1"),
    "comment and CDATA": CLEAN.replace("0.3", "0<!-- was 0.4 --><![CDATA[.3]]>"),
    "attributes": CLEAN.replace(element(SIZE, 1024), f'<property name="{SIZE}" value="1024"/>'),
    "concatenated": DECLARED.replace("0.3", "0.2") + DECLARED,
}


@pytest.mark.parametrize("form", UNTIDY)
def test_an_untidy_file_gives_the_same_result(bcsim, write, form):
    def result(content):
        return bcsim.json("run", LOOP, "--hbase-site", write(content, "site.xml"), "--heap", "8g")

    assert result(UNTIDY[form]) == result(CLEAN)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "not valid XML"),
        ("<project/>", "inside <configuration>"),
        ('<!DOCTYPE c [<!ENTITY more "">]><configuration>&more;</configuration>', "entities"),
    ],
)
def test_other_xml_is_refused(bcsim, write, content, message):
    site = write(content, "site.xml")
    assert message in bcsim.error("run", LOOP, "--hbase-site", site, "--heap", "8g")


@pytest.mark.parametrize(
    ("name", "release", "cache"),
    [
        ("ambari-metrics-unix.xml", "2.6", ("lru-block", None, AT_30)),
        ("dicl-offheap-bucketcache.xml", "2.6", ("combined", AT_30, 4000 * MIB)),
        # 4000 MiB is 250 * 2^24: 1677722 * 250 and 15099494 * 250, rounded to 24 bits.
        ("dicl-offheap-bucketcache.xml", "0.98", ("combined", 419430496, 3774873600)),
    ],
)
def test_files_from_real_servers(bcsim, shared, name, release, cache):
    flags = "--hbase-site", shared / "hbase-site" / name, "--heap", "8g", "--hbase", release
    assert cache_of(bcsim.json("run", LOOP, *flags)) == cache
