"""How the program finds its Python part."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture
def copy_in(bcsim, tmp_path):
    """Runs `plot --help` with a copy of the program in a folder, and nothing in its environment."""

    def run(folder):
        (tmp_path / folder).mkdir(parents=True, exist_ok=True)
        call = [shutil.copy(bcsim.program, tmp_path / folder), "plot", "--help"]
        return subprocess.run(call, env={"PATH": "/nowhere"}, capture_output=True, text=True)

    return run


def place_python(path, setup=""):
    path.parent.mkdir(parents=True)
    path.write_text(f'#!/bin/sh\n{setup} exec {sys.executable} "$@"\n')
    path.chmod(0o755)


def test_help_lists_the_python_commands(bcsim):
    listed = [line.split()[0] for line in bcsim("--help").stdout.splitlines() if line.strip()]
    assert {"report", "plot", "fleet"} <= set(listed)
    assert "did you mean 'report'" in bcsim.error("reprot")


def test_without_python_it_says_how_to_get_it(copy_in):
    done = copy_in("bin")
    assert (done.returncode, done.stdout) == (2, "")
    assert "pip install" in done.stderr


def test_a_wrong_choice_of_python_is_named_and_not_replaced(bcsim, monkeypatch):
    monkeypatch.setenv("BCSIM_PYTHON", "/nowhere/python")
    assert "BCSIM_PYTHON=/nowhere/python" in bcsim.error("report", "result.json")


def test_finds_the_python_beside_it(bcsim, copy_in):
    place_python(Path("bin/python3"), f"PYTHONPATH={bcsim.root}/scripts")
    assert "usage: bcsim plot" in copy_in("bin").stdout


def test_in_a_checkout_it_uses_the_build_folders_environment(bcsim, copy_in):
    place_python(Path("clone/build/venv/bin/python3"))
    Path("clone/build/CMakeCache.txt").touch()
    Path("clone/scripts").symlink_to(bcsim.root / "scripts")
    assert "usage: bcsim plot" in copy_in("clone/build").stdout


def test_modules_in_the_current_folder_are_not_run(bcsim, write):
    write("raise SystemExit(9)", "argparse.py")
    assert "usage: bcsim fleet" in bcsim("fleet", "--help").stdout


def test_a_missing_extra_is_named(bcsim, write, monkeypatch, tmp_path):
    write("import sys; sys.modules['dask'] = None", "sitecustomize.py")
    monkeypatch.setenv("PYTHONPATH", f"{tmp_path}:{bcsim.root}/scripts")
    message = bcsim.error("fleet", write("key\na\n"), "--policy=lru", "--size=1m")
    assert "pip install 'dask[distributed]'" in message
