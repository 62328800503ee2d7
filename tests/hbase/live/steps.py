"""Follows the steps of each kind of advice on a real server, and then those of its undo."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count

from capture import capturing
from change import Change
from health import Health, differences
from installation import Installation, installed
from offers import Offer, advised, recommended
from outcomes import print_header, print_row
from scenarios import CONTROLS, PERSISTENT, SCENARIOS, Control, Scenario
from sentences import follow
from server import HBase
from what_ifs import run_round

# These fill each scenario's cache.
WARM_UP_REQUESTS = 2000
# bcsim chooses on the first part of a capture and checks on the rest, so each needs a round.
ROUNDS = 2


@contextmanager
def loaded(hbase: HBase, name: str, scenario: Scenario, *more: str) -> Iterator[Installation]:
    """Run the scenario's server with its tables, and `more` settings."""
    settings = [*scenario.settings, *more]
    with installed(hbase, f"steps-{name}", settings, scenario.jvm) as installation:
        for table in scenario.load.tables:
            installation.server.ask("load", table)
        yield installation


def ask_for_offers(installation: Installation, scenario: Scenario) -> list[Offer]:
    """Capture the server under load, and return all that bcsim offers for it."""
    server, trace = installation.server, installation.hbase.output / installation.name
    versions = count(2)
    with installation.hbase.clients(server) as clients:
        clients.send(scenario.load, WARM_UP_REQUESTS)
        with capturing(server, trace):
            for _ in range(ROUNDS):
                run_round(server, clients, scenario.load, versions)
    return advised(trace) + [recommended(trace, *question) for question in scenario.questions]


def apply_and_undo(
    installation: Installation, scenario: Scenario, kind: str, offer: Offer, original: Health
) -> bool:
    """Print a row, and return whether the server was as it should be both times."""
    done = follow([installation], offer.advice)
    changed = Health.of(installation.server, scenario.load.tables)
    faults = changed.faults(offer.promise)

    undone = follow([installation], offer.advice["undo"])
    restored = Health.of(installation.server, scenario.load.tables)
    # Other keys, such as ports, differ from one start to the next.
    parts = Change.printed(offer.advice), Change.printed(offer.advice["undo"])
    keys = [key for part in parts for key in (*part.properties, *part.remove)]
    site, original_site = ({key: h.site.get(key) for key in keys} for h in (restored, original))
    undo_faults = restored.faults(original.facts) + differences(site, original_site)

    print_row(
        f"{scenario.name}, {kind}: {offer.title}",
        ", ".join(done),
        "; ".join(faults) or f"{changed.rows:,} rows right",
        ", ".join(undone),
        "; ".join(undo_faults) or f"{restored.rows:,} rows right",
    )
    return not faults and not undo_faults


def try_scenario(hbase: HBase, scenario: Scenario) -> bool:
    """Print a row for each kind of change, and return whether each was advised and worked."""
    with loaded(hbase, scenario.name, scenario) as installation:
        offers = ask_for_offers(installation, scenario)
        original = Health.of(installation.server, scenario.load.tables)
        for offer in offers:
            if offer.obstacle:
                print_row(
                    f"{scenario.name}: {offer.title}", f"skipped: {offer.obstacle}", "", "", ""
                )
        passed = True
        for kind, matches in scenario.kinds.items():
            fitting = [o for o in offers if not o.obstacle and matches(o, original.facts)]
            if fitting:
                passed &= apply_and_undo(installation, scenario, kind, fitting[0], original)
            else:
                print_row(f"{scenario.name}, {kind}", "NEVER ADVISED", "", "", "")
                passed = False
        return passed


def try_control(hbase: HBase, control: Control) -> bool:
    """Print a row, and return whether a restart that kept the index spoilt some reads."""
    tables = PERSISTENT.load.tables
    # A new server has cached no block of hbase:meta. With a spoilt one, no row could be found.
    with loaded(hbase, control.name, PERSISTENT, *control.before) as installation:
        before = Health.of(installation.server, tables)
        installation.settings += control.after
        installation.stop()
        installation.start()
        after = Health.of(installation.server, tables)
    cells = ("; ".join(health.bad_reads) or "all right" for health in (before, after))
    print_row(", ".join(control.after), *cells)
    return not before.bad_reads and bool(after.bad_reads)


def run(hbase: HBase) -> bool:
    """Print the tables, and return whether all advice worked and all controls failed."""
    print_header("Change", "Steps", "Then", "Steps of the undo", "Then")
    results = [try_scenario(hbase, scenario) for scenario in SCENARIOS]
    print_header("Control: a restart that keeps the index", "Before", "After")
    controls = [control for control in CONTROLS if hbase.version.startswith(control.releases)]
    results += [try_control(hbase, control) for control in controls]
    return all(results)
