"""The check of includes in scripts/lint can fail, and says where."""

import subprocess
import sys

import pytest

SOUND = {
    "sim/cli/run.cpp": "sim/engine/sweep.hpp",
    "sim/engine/sweep.hpp": "sim/metrics/result.hpp",
    "sim/engine/sweep.cpp": "sim/engine/sweep.hpp",
    "sim/metrics/result.hpp": "policies/cache.hpp",
}


@pytest.mark.parametrize(
    ("file", "header", "fault"),
    [
        ("traces/rows.hpp", "common/error.hpp", None),
        ("traces/rows.hpp", "policies/cache.hpp", "higher layer"),
        ("sim/metrics/result.cpp", "sim/engine/sweep.hpp", "include each other"),
        ("sim/metrics/result.cpp", "sim/cli/flags.hpp", "sim/cli/run.cpp includes"),
        ("sim/metrics/result.cpp", "../cli/flags.hpp", "from the root"),
    ],
)
def test_one_more_include(bcsim, tmp_path, file, header, fault):
    for name, included in (SOUND | {file: header}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f'#include <vector>\n#include "{included}"\n')
    command = [sys.executable, bcsim.root / "scripts/check_includes.py", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == (1 if fault else 0)
    if fault:
        assert fault in done.stderr
        assert f"{file} includes {header}" in done.stderr
