"""Builds the agent and the Java programs, and runs a real HBase with its clients."""

import json
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[2]
AGENT = ROOT / "traces" / "capture"
AGENT_JAR = AGENT / "target" / "bcsim-agent.jar"
HEAP_MIB = 1024
POLL_SECONDS = 0.02

# The optimizing compiler would use more CPU than it saves in a short run.
QUICK_JIT = ("-XX:TieredStopAtLevel=1",)
# What bin/hbase opens on JDK 17.
OPENED = (
    "java.nio",
    "sun.nio.ch",
    "java.lang",
    "java.lang.reflect",
    "java.util",
    "java.util.concurrent",
    "jdk.internal.misc",
    "jdk.internal.ref",
)
JVM = (
    f"-Xms{HEAP_MIB}m",
    f"-Xmx{HEAP_MIB}m",
    "-XX:+UseG1GC",
    "-Djava.net.preferIPv4Stack=true",
    "-Dorg.apache.hbase.thirdparty.io.netty.tryReflectionSetAccessible=true",
)
OPENS = tuple(f"--add-opens=java.base/{package}=ALL-UNNAMED" for package in OPENED)
MAVEN = ("mvn", "--batch-mode", "--quiet", "--file")


class ExperimentError(Exception):
    """The experiment could not be carried out, so it shows nothing either way."""


@dataclass(frozen=True)
class Program:
    """A running JVM that answers each order with a line of JSON."""

    process: subprocess.Popen[str]
    log: Path

    def ask(self, *words: object) -> Any:
        """Give an order, and return its answer."""
        assert self.process.stdin
        assert self.process.stdout
        print(*words, file=self.process.stdin, flush=True)
        if not (answer := self.process.stdout.readline()):
            raise ExperimentError(f"a JVM failed: see {self.log}")
        return json.loads(answer)


@dataclass(frozen=True)
class Load:
    """Requests for popular rows. `rate` is in requests a second, or 0 for no limit."""

    tables: tuple[str, ...]
    gets_per_request: int = 1
    rate: int = 0


@dataclass(frozen=True)
class Clients:
    """Eight threads that send numbered requests, carrying on from the last that they sent."""

    program: Program

    @property
    def position(self) -> int:
        """The number of the next request."""
        return int(self.program.ask("position")["next"])

    def set_rows(self, table: str, rows: int) -> None:
        """Spread the table's requests over that many rows."""
        self.program.ask("rows", table, rows)

    def skip_to(self, position: int) -> None:
        """Leave out the requests before that number."""
        self.program.ask("skip", position)

    def start(self, load: Load, end: int = 2**62) -> None:
        """Begin to send requests, up to number `end`."""
        self.program.ask("start", end, load.gets_per_request, load.rate, *load.tables)

    def wait_for(self, position: int) -> None:
        """Return once the threads have reached that request."""
        while self.position < position:
            time.sleep(POLL_SECONDS)

    def finish(self, end: int = 0) -> None:
        """Wait until the requests before number `end` are answered, and send no more."""
        if self.program.ask("finish", end)["errors"]:
            raise ExperimentError(f"some requests failed: see {self.program.log}")

    def send(self, load: Load, requests: int) -> None:
        """Send that many requests, and wait for their answers."""
        end = self.position + requests
        self.start(load, end)
        self.finish(end)


@dataclass(frozen=True)
class HBase:
    """One HBase release, by its Maven version, and the directory that gets logs and captures."""

    version: str
    output: Path
    # If given, this `java` runs the programs.
    java_8: str | None = None

    def build(self) -> None:
        """Build the agent as users get it, and the programs against this release."""
        subprocess.run([*MAVEN, AGENT, "package", "-DskipTests"], check=True)
        self._compile()

    def build_for_any_release(self) -> None:
        """Build only the program that every release and Java 8 can run."""
        self._compile("--activate-profiles=any-release")

    def _compile(self, *flags: str) -> None:
        version = f"-Dhbase.version={self.version}"
        subprocess.run([*MAVEN, HERE, "compile", version, *flags], check=True)

    @contextmanager
    def server(
        self, name: str, settings: list[str], jvm: tuple[str, ...] = QUICK_JIT
    ) -> Iterator[Program]:
        """Run an empty server."""
        with (
            tempfile.TemporaryDirectory(dir=self.output) as data,
            self.server_in(data, name, settings, jvm) as server,
        ):
            yield server

    @contextmanager
    def server_in(
        self, data: str, name: str, settings: list[str], jvm: tuple[str, ...]
    ) -> Iterator[Program]:
        """Run a server on the directory `data`, for which {data} stands in `settings`."""
        filled = [setting.format(data=data) for setting in settings]
        # The property is how bin/hbase marks a standalone server.
        main = [*jvm, "-Dproc_master", "bcsim.live.Standalone", data, *filled]
        with self.program(name, main) as server:
            yield server

    @contextmanager
    def member_in(
        self, data: str, name: str, settings: list[str], jvm: tuple[str, ...]
    ) -> Iterator[Program]:
        """Run a RegionServer of the cluster whose ZooKeeper `settings` name."""
        main = [*jvm, "-Dproc_regionserver", "bcsim.live.Member", data, *settings]
        with self.program(name, main) as server:
            yield server

    @contextmanager
    def clients(self, server: Program) -> Iterator[Clients]:
        """Run the clients of a standalone server, or of a master's cluster."""
        main = [*QUICK_JIT, "bcsim.live.Clients", str(server.ask("port"))]
        with self.program(f"{server.log.stem}-clients", main) as program:
            yield Clients(program)

    @contextmanager
    def program(self, name: str, main: list[str]) -> Iterator[Program]:
        """Run a JVM. `main` has its options, its class and that class's arguments."""
        target = HERE / "target" / self.version
        class_path = f"{target / 'classes'}:{(target / 'classpath').read_text()}"
        log = self.output / f"{name}.log"
        java = [self.java_8] if self.java_8 else ["java", *OPENS]
        command = [*java, *JVM, "-cp", class_path, *main]
        pipe = subprocess.PIPE
        with (
            log.open("w") as errors,
            subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=errors, text=True) as process,
        ):
            yield Program(process, log)
        if "bcsim-agent: turned off" in log.read_text():
            raise ExperimentError(f"the agent failed: see {log}")
