"""Every change that advise, plan and tune print for a random server keeps its promises."""

import re
import shlex
from collections import Counter

import pytest
from captures import ENGINE, INDEX_FILE, MIB, SHARE, SIZE, SLOTS
from random_servers import COMPRESSED, POLICY, random_server

SEEDS = range(32)
# The real classes started with this much direct memory to spare.
SPARE_DIRECT_MEMORY = 44 * MIB
KINDS = {
    *("advise", "plan", "tune", "together"),
    *(SLOTS, SIZE, SHARE, COMPRESSED, POLICY, "eviction"),
    *("onto the heap", "off the heap", "persistent slots", "release", "xmx", "direct"),
    *("IN_MEMORY", "BLOCKCACHE", "SCAN_CACHING", "CACHE_DATA_ON_WRITE"),
}


def changes_persistent_slots(today, changed):
    is_persistent = INDEX_FILE in today.site and ENGINE in changed.site
    return is_persistent and today.site.get(SLOTS) != changed.site.get(SLOTS)


def kinds_of(today, changed):
    keys = {key for key, _ in today.site.items() ^ changed.site.items()}
    yield from ("eviction" if re.search("factor|percentage", key) else key for key in keys)
    yield from (attribute for _, attribute in today.switches ^ changed.switches)
    for name in ("release", "xmx", "direct"):
        if getattr(today, name) != getattr(changed, name):
            yield name
    if ENGINE in keys:
        yield "off the heap" if ENGINE in changed.site else "onto the heap"
    if changes_persistent_slots(today, changed):
        yield "persistent slots"


def faults_of(change, server, replay, folder):
    def figure(*arguments):
        run = replay(*arguments)
        return run["hits"] if "hits" in change else run["storage"]["reads"]

    today = server.config
    changed = today.pasted(change)
    flags = server.flags_for(changed, folder)

    promised = change["hits"] if "hits" in change else change["storage_reads"]
    if (got := figure(*shlex.split(change["command"])[1:])) != promised:
        yield f"its command gives {got}, not {promised}"
    if changed.direct < changed.direct_memory_in_use() + SPARE_DIRECT_MEMORY:
        yield f"{changed.direct} bytes of direct memory are too few"
        return
    if (got := figure("run", "first.csv", *flags)) != promised:
        yield f"its lines give {got}, not {promised}"
    if too_big := replay("run", "later.csv", *flags)["too_big_blocks"]:
        yield f"{too_big} blocks of the later phase are too big"

    if (undone := changed.pasted(change["undo"])) != today:
        yield f"its undo leaves {undone}, not {today}"
    if figure(*shlex.split(change["undo"]["command"])[1:]) != figure("run", "first.csv"):
        yield "its undo's command does not replay today"

    if changes_persistent_slots(today, changed):
        order = rf"\nStop .*\nDelete .*{today.site[INDEX_FILE]}.*\nStart "
        for way in (change, change["undo"]):
            if not re.search(order, "\n".join(["", *way["steps"]])):
                yield f"the saved index outlives {way['steps']}"


def check(bcsim, seed, folder):
    """Returns the faults in all that is printed for one server, and the kinds of its changes."""

    def replay(*arguments):
        (run,) = bcsim.json(*arguments, cwd=folder)["runs"]
        return run

    server = random_server(seed)
    (folder / "later.csv").write_text(server.later_phase())
    assert replay("run", "later.csv")["too_big_blocks"] == 0
    faults, kinds = [], Counter()
    for name, change in server.offers(bcsim.program, folder):
        place = f"seed {seed}, {name}, {change.get('title', 'recommended')}"
        faults += [f"{place}: {fault}" for fault in faults_of(change, server, replay, folder)]
        kinds.update({name, *kinds_of(server.config, server.config.pasted(change))})
    return faults, kinds


@pytest.mark.many_replays
def test_every_change_keeps_its_promises(bcsim, tmp_path):
    faults, kinds = [], Counter()
    for seed in SEEDS:
        folder = tmp_path / str(seed)
        folder.mkdir()
        more_faults, more_kinds = check(bcsim, seed, folder)
        faults += more_faults
        kinds += more_kinds
    assert not faults, "\n".join(faults)
    assert not KINDS - set(kinds), "no seed leads to these kinds of change"
