"""Interrupts, oversized sweeps, and names that a terminal or a spreadsheet would act on."""

import csv
import io
import os
import pty
import signal
import subprocess

import pytest

LRU = ("--policy=lru", "--size=1g")
# More than a pipe holds: once it is written, bcsim has opened its files and is reading.
LONG_TRACE = b"key\n" + b"A\n" * 2_000_000


def start_reading(bcsim, folder, command, number, disposition=signal.SIG_DFL):
    process = subprocess.Popen(
        [bcsim.program, *command.split(), "-o", "out"],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        cwd=folder,
        env=os.environ | {"TMPDIR": str(folder)},
        preexec_fn=lambda: signal.signal(number, disposition),
    )
    process.stdin.write(LONG_TRACE)
    process.stdin.flush()
    return process


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
@pytest.mark.parametrize(
    "command",
    ["run - --policy=lru --size=1g", "run - --policy=lru --size=50%", "convert - --to=csv"],
)
def test_an_interrupt_says_so_and_leaves_nothing(bcsim, write, tmp_path, command, number):
    output = write("old", "out")
    with start_reading(bcsim, tmp_path, command, number) as process:
        process.send_signal(number)
        assert process.wait() == -number
        assert process.stderr.read().strip() == b"bcsim: interrupted"
    assert os.listdir(tmp_path) == ["out"]
    assert output.read_text() == "old"


def test_an_ignored_signal_stays_ignored(bcsim, tmp_path):
    command = "run - --policy=lru --size=1g"
    with start_reading(bcsim, tmp_path, command, signal.SIGHUP, signal.SIG_IGN) as process:
        process.send_signal(signal.SIGHUP)
        process.communicate()
    assert process.returncode == 0
    assert "2,000,000 reads" in (tmp_path / "out").read_text()


@pytest.mark.parametrize("command", ["run", "curve"])
def test_too_wide_a_sweep_is_refused_before_the_trace_is_read(bcsim, command):
    def sweep(sizes):
        size = ",".join(f"{n + 1}%" for n in range(sizes))
        seeds = [f"--set=bcsim.seed={seed}" for seed in range(100)]
        return bcsim.error(command, "missing.csv", "--policy=random", "--size", size, *seeds)

    assert "a sweep may have 10,000" in sweep(101)
    assert "missing.csv" in sweep(100)


def test_a_sweep_too_wide_to_count_is_refused(bcsim, write):
    settings = [f"--set=key{key}={value}" for key in range(64) for value in (1, 2)]
    assert "a sweep may have 10,000" in bcsim.error("run", write("key\nA\n"), *LRU, *settings)


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("=1+1", "'=1+1"),
        ("+1", "'+1"),
        ("-1+1", "'-1+1"),
        ("@SUM(A1)", "'@SUM(A1)"),
        ("a=1", "a=1"),
        ("a\x1b[2Jb", "a?[2Jb"),
        ("a\x9b2Jb", "a?2Jb"),
    ],
)
def test_a_tenant_stays_text_in_csv(bcsim, write, name, cell):
    trace = write(f"key,tenant\nA,{name}\n")
    rows = csv.reader(io.StringIO(bcsim("run", trace, *LRU, "--csv", "--rows=groups").stdout))
    assert [row[4] for row in rows if row[3] == "tenant"] == [cell]


def test_no_control_character_reaches_the_terminal_in_a_message(bcsim, write):
    assert "a?[2J.csv" in bcsim.error("run", "a\x1b[2J.csv", *LRU)
    site = write("<configuration><stray/></configuration>", "a\x1b[2J.xml")
    told = bcsim("run", write("key\nA\n"), "--hbase-site", site, "--heap=1g").stderr
    assert told.count("a?[2J.xml") == 2  # in the warning, and in what was derived
    assert "\x1b" not in told


def on_a_terminal(bcsim, *arguments):
    """The finished process, and what it put on the screen."""
    screen, terminal = pty.openpty()
    done = subprocess.run(
        [bcsim.program, *arguments], stdout=terminal, stderr=subprocess.PIPE, check=False
    )
    os.write(terminal, b"$")
    shown = b""
    while not shown.endswith(b"$"):
        shown += os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)
    return done, shown.decode().removesuffix("$")


@pytest.mark.parametrize("command", ["convert -o -", "convert -o /dev/stdout", "inspect --json"])
def test_only_a_terminal_gets_names_masked(bcsim, write, command):
    trace = write("key,tenant\nA,a\x7fb\x9b2J\n")
    assert "a?b?2J" in on_a_terminal(bcsim, *command.split(), trace)[1]
    assert "a\x7fb\x9b2J" in bcsim(*command.split(), trace).stdout


@pytest.mark.parametrize("binary", ["bcsim", "oracleGeneral"])
def test_a_terminal_gets_no_binary_trace(bcsim, write, binary):
    done, shown = on_a_terminal(bcsim, "convert", write("key\nA\n"), "--to", binary, "-o", "-")
    assert (done.returncode, shown) == (2, "")
    assert b"name a file" in done.stderr
