"""What `import bcsim` offers. docs/python.md describes it."""

import json
import os
import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, get_args

from bcsim._document import Node, parse_result, read_result
from bcsim._errors import BcsimError
from bcsim._program import call_for_json

FilePath: TypeAlias = str | os.PathLike[str]
Value: TypeAlias = FilePath | int | float | bool
Values: TypeAlias = Value | Sequence[Value] | None
Row: TypeAlias = dict[str, str | int | float | bool | None]
Table: TypeAlias = Literal[
    "runs", "windows", "size-classes", "groups", "evictions", "servers", "changes", "tables"
]


@dataclass(frozen=True, repr=False)
class Result:
    """One result document. `json` is all of it, as the program wrote it."""

    json: dict[str, Any]

    @property
    def verdict(self) -> str | None:
        """What `advise`, `plan` or `verify` concluded."""
        return self.json.get("verdict")

    def rows(self, table: Table = "runs") -> list[Row]:
        """Flat rows for `pandas.DataFrame`, with the columns of `--csv --rows TABLE`."""
        if table not in get_args(Table):
            raise BcsimError(f"there is no table '{table}'; choose {', '.join(get_args(Table))}")
        document = Node(self.json, "result")
        if table in ("changes", "tables") or (table == "servers" and document["servers"]):
            return [_flattened(item.value) for item in document[table]]
        runs = document["runs"]
        if table == "runs":
            return [_flattened(run.value) for run in runs]
        return [
            {"run": number}
            | {key: run.value[key] for key in ("policy", "capacity_bytes")}
            | _flattened(part)
            for number, run in enumerate(runs, 1)
            for part in _parts(run, table)
        ]

    def __repr__(self) -> str:
        if self.verdict:
            return f"<bcsim.Result with the verdict {self.verdict}>"
        return f"<bcsim.Result of {len(self.json.get('runs', []))} runs>"


def load(path: FilePath) -> Result:
    """Reads a result that bcsim wrote as JSON."""
    return Result(read_result(os.fspath(path)).value)


def run(*traces: FilePath, settings: Mapping[str, Values] | None = None, **flags: Values) -> Result:
    """`bcsim run`. Each keyword is a flag, with underscores for dashes; a list repeats the flag."""
    return _call("run", traces, settings or {}, flags)


def curve(
    *traces: FilePath, settings: Mapping[str, Values] | None = None, **flags: Values
) -> Result:
    """`bcsim curve`, with arguments as for `run`."""
    return _call("curve", traces, settings or {}, flags)


def advise(
    *traces: FilePath, settings: Mapping[str, Values] | None = None, **flags: Values
) -> Result:
    """`bcsim advise`, with arguments as for `run`. With `cluster=True`, each trace is a server."""
    return _call("advise", traces, settings or {}, flags)


def plan(
    *traces: FilePath, settings: Mapping[str, Values] | None = None, **flags: Values
) -> Result:
    """`bcsim plan`, with arguments as for `advise`. A target that is not reached is no error."""
    return _call("plan", traces, settings or {}, flags)


def verify(
    before: FilePath | Sequence[FilePath],
    after: FilePath | Sequence[FilePath],
    advice: FilePath | Result | None = None,
    **flags: Values,
) -> Result:
    """`bcsim verify`, with a capture for each server on either side. `worse` is no error."""
    with tempfile.NamedTemporaryFile("w", suffix="-advice.json") as file:
        if isinstance(advice, Result):
            json.dump(advice.json, file)
            file.flush()
            advice = file.name
        return _call("verify", (), {}, {"before": before, "after": after, "advice": advice} | flags)


def _call(
    command: str,
    traces: Sequence[FilePath],
    settings: Mapping[str, Values],
    flags: Mapping[str, Values],
) -> Result:
    words = []
    for name, values in flags.items():
        flag = "--" + name.replace("_", "-")
        words += [flag if v is True else f"{flag}={v}" for v in _each(values) if v is not False]
    for key, values in settings.items():
        words += [f"--set={key}={value}" for value in _each(values)]
    if any(isinstance(trace, list | tuple) for trace in traces):
        raise BcsimError(f"give each trace as an argument of its own, as in {command}(*paths)")
    output = call_for_json(command, words, [os.fspath(trace) for trace in traces])
    document = parse_result(output, f"the output of bcsim {command}")
    for warning in document["warnings"]:
        warnings.warn(warning.text(), stacklevel=3)
    return Result(document.value)


def _each(values: Values) -> Sequence[Value]:
    if values is None:
        return []
    return [values] if isinstance(values, str | os.PathLike | int | float) else values


def _parts(run: Node, table: Table) -> Iterator[dict[str, Any]]:
    if table == "groups":
        for name, breakdown in run["fairness"].members().items():
            yield from ({"by": name} | group.value for group in breakdown["groups"])
    else:
        owner = run["fairness"]["tenant"] if table == "evictions" else run
        yield from (part.value for part in owner[table.replace("-", "_")])


def _flattened(members: Mapping[str, Any], prefix: str = "") -> Row:
    row: Row = {}
    for key, value in members.items():
        if isinstance(value, dict):
            row |= _flattened(value, f"{prefix}{key}.")
        elif not isinstance(value, list):
            row[prefix + key] = value
    return row
