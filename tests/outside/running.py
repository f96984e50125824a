"""What these scripts share."""

import io
import subprocess
from pathlib import Path

import pandas


def simc(line, status=0):
    ran = subprocess.run(f"simc {line}", shell=True, check=False, capture_output=True, text=True, timeout=60)
    assert ran.returncode == status, (line, ran.returncode, ran.stderr)
    return ran


def run(source, options):
    Path("m.scenario").write_text(source)
    return pandas.read_csv(
        io.StringIO(simc(f"run m.scenario --format csv {options}").stdout), float_precision="round_trip"
    )
