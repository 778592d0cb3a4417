"""The pins install without a compiler, on each platform that `make pins` checks."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PLATFORMS = re.search(r"^PLATFORMS := (.*)", (ROOT / "Makefile").read_text("utf-8"), re.MULTILINE)[1].split()


@pytest.mark.parametrize("platform", PLATFORMS)
def test_every_pin_has_a_wheel(platform):
    options = f"--quiet --python-version 3.11 --python-platform {platform} --only-binary :all:".split()
    uv = Path(sys.executable).parent / "uv"
    done = subprocess.run(
        [uv, "pip", "compile", *options, ROOT / "constraints.txt"], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
