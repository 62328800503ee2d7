"""The cluster's set-up, and which table loads which server."""

from dataclasses import dataclass

from outcomes import Setup
from server import Load

# The slots are HBase's default ones, which fit few of these tables' blocks.
SETUP = Setup(8, 64, heap_mib=512)


@dataclass(frozen=True)
class Table:
    """One of the datasets. `share` is its part of the requests, in twentieths."""

    name: str
    server: str
    share: int
    rows: int
    grown_rows: int


TABLES = (
    Table("USERS", "rs1", share=7, rows=120_000, grown_rows=160_000),
    Table("INVOICES", "rs1", share=5, rows=12_000, grown_rows=16_000),
    Table("MESSAGES", "rs2", share=4, rows=60_000, grown_rows=70_000),
    Table("MEDIA", "rs2", share=1, rows=12_000, grown_rows=12_000),
    Table("SESSIONS", "rs3", share=2, rows=80_000, grown_rows=180_000),
    Table("SETTINGS", "rs3", share=1, rows=40_000, grown_rows=40_000),
)
SERVERS = tuple(dict.fromkeys(table.server for table in TABLES))
LOAD = Load(tuple(table.name for table in TABLES for _ in range(table.share)), 8, rate=800)
