"""The released jars, and the JVM that records what they do."""

import hashlib
import json
import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[2]
WORK = ROOT / "build" / "differential"

# The usual releases, with their Maven versions.
RELEASES = {
    "3.0.0": "3.0.0",
    "2.6.6": "2.6.6",
    "2.6.4": "2.6.4-hadoop3",
    "2.5.15": "2.5.15",
    "2.5.11": "2.5.11-hadoop3",
    "2.4.18": "2.4.18",
    "2.3.6": "2.3.6",
    "2.2.7": "2.2.7",
    "2.1.9": "2.1.9",
    "2.0.6": "2.0.6",
    "1.7.2": "1.7.2",
    "1.6.0": "1.6.0",
    "1.5.0": "1.5.0",
    "1.4.14": "1.4.14",
    "1.3.6": "1.3.6",
    "1.2.6": "1.2.6",
    "1.1.13": "1.1.13",
    "1.0.3": "1.0.3",
    "0.98.24": "0.98.24-hadoop2",
    "0.98.6": "0.98.6-hadoop2",
    "0.98.5": "0.98.5-hadoop2",
    "0.96.2": "0.96.2-hadoop2",
    "0.94.27": "0.94.27",
}
# These run their own hbase-server, which holds all the cache classes, on another's libraries.
BORROWS_LIBRARIES = {"3.0.0": "2.6.4", "2.6.6": "2.6.4", "2.6.5": "2.6.4", "2.5.15": "2.5.11"}

# Small enough for compressed pointers, which ClassSize charges for.
SMALL_JVM = ["-Xmx1g", "-Xmn128m", "-XX:+UseSerialGC"]
OPEN_MODULES = [
    "--add-opens=java.base/java.nio=ALL-UNNAMED",
    "--add-opens=java.base/sun.nio.ch=ALL-UNNAMED",
]


class ToolError(Exception):
    """A program that the test relies on failed."""


@dataclass(frozen=True)
class Recording:
    """A trace with HBase's answers in its `observed` column, and the case in golden form."""

    trace: Path
    case: dict[str, Any]


def execute(command: list[str], stdin: str = "", cwd: Path | None = None) -> str:
    try:
        done = subprocess.run(
            command, input=stdin, cwd=cwd, text=True, capture_output=True, check=False
        )
    except FileNotFoundError as missing:
        raise ToolError(f"{command[0]} was not found; install or build it") from missing
    if done.returncode != 0:
        raise ToolError(f"{command[0]} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def run_java(release: str, program: str, options: list[str], stdin: str = "") -> str:
    """Run one of the harness's programs on a release's jars, in that release's folder."""
    harness = _compile()
    folder = harness / release
    folder.mkdir(exist_ok=True)
    path = os.pathsep.join([str(HERE / "conf"), *_jars(release), str(harness / "classes")])
    command = ["java", *options, *OPEN_MODULES, "-cp", path, f"differential.{program}", release]
    return execute(command, stdin, cwd=folder)


def record(release: str, jobs: dict[str, str]) -> list[Recording]:
    """Run Recorder's jobs, given by name. Recordings are kept until the harness changes."""
    folder = _compile() / release
    due = [
        f"{name} {job}\n" for name, job in jobs.items() if not (folder / f"{name}.json").exists()
    ]
    if due:
        run_java(release, "Recorder", SMALL_JVM, "".join(due))
    return [
        Recording(folder / f"{name}.csv.gz", json.loads((folder / f"{name}.json").read_text()))
        for name in jobs
    ]


def _compile() -> Path:
    sources = sorted(HERE.glob("src/**/*.java"))
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()
    harness = WORK / f"harness-{digest[:12]}"
    if not (harness / "classes" / "differential" / "Recorder.class").exists():
        for stale in WORK.glob("harness-*"):
            shutil.rmtree(stale)
        classes = str(harness / "classes")
        execute(["javac", "-Xlint:all", "-Werror", "-d", classes, *map(str, sources)])
    return harness


def _jars(release: str) -> list[str]:
    version = RELEASES.get(release, release)
    if release in BORROWS_LIBRARIES:
        server = WORK / f"hbase-server-{version}.jar"
        if not server.exists():
            artifact = f"org.apache.hbase:hbase-server:{version}"
            _maven("dependency:copy", f"-Dartifact={artifact}", f"-DoutputDirectory={WORK}")
        borrowed = _jars(BORROWS_LIBRARIES[release])
        return [str(server), *(jar for jar in borrowed if "hbase-server" not in Path(jar).name)]
    listing = WORK / f"classpath-{version}"
    if not listing.exists():
        artifact = "hbase" if release.startswith("0.94.") else "hbase-server"
        coordinates = [f"-Dhbase.artifact={artifact}", f"-Dhbase.version={version}"]
        _maven("dependency:build-classpath", *coordinates, f"-Dmdep.outputFile={listing}")
    return listing.read_text().split(os.pathsep)


def _maven(*arguments: str) -> None:
    execute(["mvn", "--batch-mode", "--quiet", "--file", str(HERE / "pom.xml"), *arguments])
