"""A site file gets the checks that HBase would make at its start, and dead keys are pointed out."""

import pytest

ENGINE, SIZE = "hbase.bucketcache.ioengine", "hbase.bucketcache.size"
MEMSTORE, SHARE = "hbase.regionserver.global.memstore.size", "hfile.block.cache.size"
OFF_HEAP = {ENGINE: "offheap", SIZE: 256}


def site(properties):
    lines = (
        f"<property><name>{k}</name><value>{v}</value></property>" for k, v in properties.items()
    )
    return "<configuration>\n{}\n</configuration>\n".format("\n".join(lines))


@pytest.fixture
def asked(write):
    def arguments(text, *flags, command="run", release="2.6.4"):
        trace = write("key,size\na,65536\nb,65536\na,65536\n")
        file = write(text if isinstance(text, str) else site(text), "site.xml")
        return command, trace, "--hbase-site", file, "--heap=4g", f"--hbase={release}", *flags

    return arguments


def ranges(cache, memstore):
    ends = zip(("min", "max"), cache, memstore, strict=True)
    return {
        f"{k}.{end}.range": v
        for end, *pair in ends
        for k, v in zip((SHARE, MEMSTORE), pair, strict=True)
    }


def test_the_heap_tuners_ranges_must_fit_and_earn_a_warning(bcsim, asked):
    assert "max.range takes 70%" in bcsim.error(*asked(ranges((0.1, 0.7), (0.3, 0.6))))
    assert "between 20% and 50%" in bcsim(*asked(ranges((0.2, 0.5), (0.3, 0.6)))).stderr
    assert "stays off" in bcsim(*asked(ranges((0.2, 0.4), (0.4, 0.4)))).stderr


@pytest.mark.parametrize(
    ("more", "limit"), [({}, 256), ({"hbase.regionserver.offheap.global.memstore.size": 300}, 512)]
)
def test_direct_memory_must_leave_room_for_buffers(bcsim, asked, more, limit):
    assert "leaves nothing" in bcsim.error(*asked(OFF_HEAP | more, f"--direct-memory={limit}m"))
    assert bcsim.json(*asked(OFF_HEAP | more, f"--direct-memory={2 * limit}m"))["runs"]


@pytest.mark.parametrize(
    "text",
    [
        "<configuration>\n#if($bucket)\n#end\n</configuration>",
        "<configuration>\n${MORE_PROPERTIES}\n</configuration>",
        "<configuration>\n{% for key in settings %}\n</configuration>",
        "<configuration>\n{{- range .Values.site }}\n</configuration>",
        "<configuration>\n<% @site.each do |key| %>\n</configuration>",
        site({"{{ key }}": 1}),
        site({SHARE: "{{ cache_share }}"}),
        site({ENGINE: "{{ engine }}", SIZE: 256}),
    ],
)
def test_a_template_is_refused(bcsim, asked, text):
    assert "has not been rendered" in bcsim.error(*asked(text))


def test_a_placeholder_that_no_cache_reads_does_no_harm(bcsim, asked):
    text = site({"hbase.rootdir": "{{ root }}", ENGINE: "file:{{ disk }}/cache", SIZE: 256})
    assert bcsim.json(*asked("<!-- {{ managed }} -->\n" + text))["runs"][0]["policy"] == "combined"


@pytest.mark.parametrize(
    ("key", "meant"),
    [
        ("hbase.bucketcache.blockcache.single.percentage", "hbase.bucketcache.single.factor"),
        ("hbase.bucketcache.blockcache.memory.percentage", "hbase.bucketcache.memory.factor"),
        ("hbase.bucketcache.bucket.size", "hbase.bucketcache.bucket.sizes"),
        ("hbase.bucketcache.min.factor", "hbase.bucketcache.minfactor"),
        ("hbase.block.cache.size", SHARE),
        ("hbase.rs.cacheblockonwrite", "hbase.rs.cacheblocksonwrite"),
    ],
)
def test_a_key_that_hbase_lacks_gets_the_one_meant(bcsim, asked, key, meant):
    warnings = bcsim(*asked(OFF_HEAP | {key: 1})).stderr
    assert f"has no key {key}, and ignores it; did you mean '{meant}'?" in warnings


def test_a_real_key_that_has_no_effect_is_named(bcsim, asked):
    factor = {"hbase.bucketcache.minfactor": 0.9}
    assert f"without {ENGINE}" in bcsim(*asked(factor)).stderr
    assert "only later releases" in bcsim(*asked(OFF_HEAP | factor, release="1.2.6")).stderr


def test_real_keys_earn_no_warning(bcsim, asked):
    keys = {
        "hbase.bucketcache.writer.threads": 4,
        "hbase.bucketcache.writer.queuelength": 128,
        "hbase.bucketcache.persist.intervalinmillis": 1000,
        "hbase.lru.blockcache.min.factor": 0.9,
        "hbase.rs.cacheblocksonwrite": "false",
        "hfile.block.index.cacheonwrite": "false",
        "hbase.mob.file.cache.size": 10,
    }
    assert "ignores" not in bcsim(*asked(OFF_HEAP | keys)).stderr


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("hbase.rs.prefetchblockonopen", "hbase.rs.prefetchblocksonopen"),
        ("hbase.regionserver.global.memstore.sise", MEMSTORE),
    ],
)
def test_a_slip_in_any_known_key_is_pointed_out(bcsim, asked, typed, meant):
    assert f"did you mean '{meant}'" in bcsim(*asked({typed: 1})).stderr


def test_an_off_heap_cache_beyond_the_heap_needs_a_limit(bcsim, asked):
    assert "MaxDirectMemorySize above 8 GiB" in bcsim(*asked(OFF_HEAP | {SIZE: 8192})).stderr
    assert "MaxDirectMemorySize" not in bcsim(*asked(OFF_HEAP)).stderr


def test_plan_finds_the_size_that_a_file_leaves_out(bcsim, asked):
    draft = {ENGINE: "file:/mnt/ssd/cache"}
    plan = bcsim.json(*asked(draft, "--target=0.3", command="plan"))
    assert (plan["verdict"], plan["today"]) == ("reached", None)
    assert plan["recommended"]["properties"][ENGINE] == draft[ENGINE]
    assert {ENGINE, SIZE} <= set(plan["recommended"]["undo"]["remove"])
    assert "32 MiB (" not in bcsim(*asked(draft, "--target=0.3", command="plan")).stderr
    assert f"{SIZE} is 0" in bcsim.error(*asked(draft))


def test_a_limit_that_leaves_next_to_nothing_earns_a_warning(bcsim, asked):
    assert "only 1 MiB of direct memory" in bcsim(*asked(OFF_HEAP, "--direct-memory=257m")).stderr
    assert "direct memory is left" not in bcsim(*asked(OFF_HEAP, "--direct-memory=1g")).stderr
