"""Fixtures for tests that drive the built program. $BCSIM names it; the default is build/bcsim."""

import csv
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = Path(os.environ.get("BCSIM", ROOT / "build" / "bcsim")).resolve()


class Bcsim:
    root = ROOT
    program = PROGRAM

    def __call__(self, *arguments, code=0, stdin=b"", timeout=300, **options):
        """Runs bcsim, checks its exit code, and returns the process with text output."""
        done = subprocess.run(
            [PROGRAM, *map(str, arguments)],
            input=stdin,
            capture_output=True,
            check=False,
            timeout=timeout,
            **options,
        )
        done.stdout = done.stdout.decode(errors="replace")
        done.stderr = done.stderr.decode(errors="replace")
        assert done.returncode == code, done.stderr
        return done

    def json(self, *arguments, **options):
        return json.loads(self(*arguments, "--json", **options).stdout)

    def runs(self, trace, policy, size, *arguments, settings=None):
        for key, value in (settings or {}).items():
            arguments += ("--set", f"{key}={value}")
        return self.json("run", trace, "--policy", policy, "--size", size, *arguments)["runs"]

    def run(self, *arguments, **options):
        (only,) = self.runs(*arguments, **options)
        return only

    def summary(self, trace, *arguments, **options):
        command = ("run", trace, *arguments, "--policy", "lru", "--size", "1GiB")
        return self.json(*command, **options)["trace"]

    def rows(self, trace, *arguments):
        """What bcsim reads from a trace: each row as a dict of the native columns."""
        text = self("convert", trace, *arguments, "-o", "-").stdout
        return list(csv.DictReader(line for line in io.StringIO(text) if line[0] != "#"))

    def cells(self, trace, columns, *arguments):
        """Each row as one string: the named cells, with spaces between them."""
        return [" ".join(map(row.get, columns.split())) for row in self.rows(trace, *arguments)]

    def error(self, *arguments, **options):
        """The message of a command that must be refused."""
        done = self(*arguments, code=2, **options)
        assert done.stdout == ""
        return done.stderr


@pytest.fixture(scope="session")
def bcsim():
    return Bcsim()


@pytest.fixture(scope="module")
def this_python(bcsim):
    """Pairs the program under test with this interpreter and this checkout's package."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BCSIM", str(bcsim.program))
        patch.setenv("BCSIM_PYTHON", sys.executable)
        patch.setenv("PYTHONPATH", str(bcsim.root / "scripts"))
        yield


@pytest.fixture
def write(tmp_path):
    """Writes text or bytes to a temporary file and returns its path."""

    def write_file(content, name="trace.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write_file


@pytest.fixture(scope="session")
def shared():
    """The folder of other people's traces, which is not part of the project."""
    folder = ROOT.parent / "shared"
    if not (folder / "traces").is_dir():
        pytest.skip("the public traces are not in ../shared")
    return folder
