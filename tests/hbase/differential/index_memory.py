"""Measures the heap that BucketCache's index takes, for the table in profile.hpp."""

from jars import SMALL_JVM, run_java

# Without it, the serial collector leaves some dead objects where they lie.
COMPACT_FULLY = "-XX:MarkSweepAlwaysCompactCount=1"


def bytes_per_block(release: str, compressed_pointers: bool) -> float:
    pointers = f"-XX:{'+' if compressed_pointers else '-'}UseCompressedOops"
    options = [*SMALL_JVM, COMPACT_FULLY, pointers, "-XX:-UseTLAB", "-XX:TieredStopAtLevel=1"]
    return float(run_java(release, "IndexMemory", options))


def print_table(releases: list[str]) -> None:
    print("Bytes of heap for each cached block\nrelease  under 32 GiB  from 32 GiB")
    for release in releases:
        if not release.startswith("0.94."):  # has no BucketCache
            small, large = (bytes_per_block(release, compressed) for compressed in (True, False))
            print(f"{release:8} {small:12.1f} {large:12.1f}", flush=True)
