"""Runs the tutorial as written, after its installation, and expects the output that it shows."""

import os
import re
import subprocess
import sys
from pathlib import Path

PAGE = Path(__file__).parents[1] / "docs/tutorial.md"


def test_the_tutorial_runs_and_prints_what_it_shows(tmp_path):
    blocks = re.findall(r"```(\w+)\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)[1:]
    script, expected = ["set -e", "trap 'kill $(jobs -p) 2> /dev/null || true' EXIT"], []
    for language, text in blocks:
        if language == "text":
            script.append("echo ----")
            expected.append(text.strip())
        else:
            script.append(text if language == "sh" else f"python - <<'END'\n{text}END")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    options = {"cwd": tmp_path, "env": os.environ | {"PATH": path}, "stdin": subprocess.DEVNULL}
    done = subprocess.run(
        ["bash", "-c", "\n".join(script)], capture_output=True, text=True, **options
    )
    assert done.returncode == 0, done.stderr
    printed = done.stdout.split("----\n")[:-1]
    assert len(expected) == 5
    for shown, own in zip(expected, printed, strict=True):
        assert [line for line in shown.splitlines() if line not in own] == []
    assert printed[2].endswith("0002.npy\t\n")
