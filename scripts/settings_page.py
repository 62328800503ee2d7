"""Prints docs/settings.md from what the policies declare.

Usage: settings_page.py [BCSIM]
"""

import json
import subprocess
import sys
from collections import defaultdict
from typing import Any

Listing = dict[str, Any]

INTRODUCTION = """\
# Settings

The keys that `--set` takes, with their defaults in HBase 2.6.6, or in the last release that has the
cache. Keys that start with `bcsim.` are not HBase's. Two-tier policies also take their tiers' keys.
`bcsim policies NAME --hbase RELEASE` lists one policy's keys in any release. Every policy also
takes the keys for [admission](baselines.md#admission).

This page is made by `python3 scripts/settings_page.py build/bcsim > docs/settings.md`."""


def row(setting: Listing) -> str:
    default = setting["default"]
    text = default if isinstance(default, str) else json.dumps(default)
    shown = ", ".join(f"`{part}`" for part in text.split(",")) if text else "none"
    values = setting["type"]
    if setting["max"] is not None:
        values += f", {setting['min']:,.12g} to {setting['max']:,.12g}"
    meaning = setting["help"] + (". Only with `--timed`" if setting["timed_only"] else "")
    releases = "all" if setting["releases"] == "0.94.0 on" else setting["releases"]
    return f"| `{setting['key']}` | {shown} | {values} | {releases} | {meaning} |"


def page(policies: list[Listing]) -> str:
    """Each key stands under the policies that have it, leaving out those that get it as a tier."""
    owners: dict[str, list[Listing]] = defaultdict(list)
    for policy in policies:
        for setting in policy["settings"]:
            owners[row(setting)].append(policy)
    sections: dict[str, list[str]] = defaultdict(list)
    for line, having in owners.items():
        fewest_tiers = min(policy["tiers"] for policy in having)
        names = [f"`{policy['name']}`" for policy in having if policy["tiers"] == fewest_tiers]
        sections["Every policy" if len(having) == len(policies) else ", ".join(names)].append(line)
    header = "| Key | Default | Values | Releases | Meaning |\n|---|---|---|---|---|"
    tables = ["\n".join([f"## {title}\n", header, *rows]) for title, rows in sections.items()]
    return "\n\n".join([INTRODUCTION, *tables])


if __name__ == "__main__":
    program = sys.argv[1] if len(sys.argv) > 1 else "bcsim"
    listing = subprocess.check_output([program, "policies", "--timed", "--json"])
    print(page(json.loads(listing)["policies"]))
