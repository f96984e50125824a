"""Opens a page with no network."""

import os
import subprocess
from pathlib import Path

QUIET = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"
FLAGS = f"--headless {QUIET} --disable-sync --user-data-dir=profile --enable-logging=stderr --dump-dom".split()
FLAGS += ["--host-resolver-rules=MAP * ~NOTFOUND"] + ["--no-sandbox"] * (os.geteuid() == 0)


def browse(path):
    command = ["chromium", *FLAGS, Path(path).resolve().as_uri()]
    return subprocess.run(command, capture_output=True, text=True, check=True)
