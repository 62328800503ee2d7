"""Builds the agent and the Java programs, and runs one of them in a real HBase."""

import json
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[2]
AGENT = ROOT / "traces" / "capture"
HEAP_MIB = 1024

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
    *(f"--add-opens=java.base/{package}=ALL-UNNAMED" for package in OPENED),
)

Counters = dict[str, int]


class ExperimentError(Exception):
    """The experiment could not be carried out, so it shows nothing either way."""


@dataclass(frozen=True)
class Server:
    """One HBase release, by its Maven version, and the directory that gets its logs."""

    version: str
    output: Path

    def build(self) -> None:
        """Build the agent as users get it, and the programs against this release."""
        maven = ["mvn", "--batch-mode", "--quiet", "--file"]
        subprocess.run([*maven, AGENT, "package", "-DskipTests"], check=True)
        subprocess.run([*maven, HERE, "compile", f"-Dhbase.version={self.version}"], check=True)

    def run(self, name: str, main: list[str], arguments: list[str], agent: str) -> list[Counters]:
        """Run `main` (JVM options, then a class), with the agent if given its options."""
        target = HERE / "target" / self.version
        class_path = f"{target / 'classes'}:{(target / 'classpath').read_text()}"
        attach = [f"-javaagent:{AGENT / 'target' / 'bcsim-agent.jar'}={agent}"] if agent else []
        java = ["java", *JVM, *attach, "-cp", class_path, *main]
        log = self.output / f"{name}.log"
        with tempfile.TemporaryDirectory(dir=self.output) as data, log.open("w") as errors:
            result = subprocess.run(
                [*java, data, *arguments], stdout=subprocess.PIPE, stderr=errors, check=False
            )
        if result.returncode != 0 or "bcsim-agent: turned off" in log.read_text():
            raise ExperimentError(f"HBase or the agent failed: see {log}")
        (self.output / f"{name}.jsonl").write_bytes(result.stdout)
        return [json.loads(line) for line in result.stdout.splitlines()]
