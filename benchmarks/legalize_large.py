#!/usr/bin/env python3
"""Generate a large Bookshelf design, legalize it, and report the CPU time and the peak memory.

Run it from the project's root, after `cargo build --release`.

Example: legalize_large.py --cells 1300000 --effort default
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

GENERATOR = "cargo run -q --release -p nudge-abacus --example generate_bookshelf --"


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--cells", type=int, default=1_300_000)
    parser.add_argument("--effort", default="default")
    parser.add_argument("--nudge", default="target/release/nudge")
    args = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([*GENERATOR.split(), folder, str(args.cells)], check=True)
        design, result = Path(folder, "design.aux"), Path(folder, "legal.pl")
        command = [args.nudge, "legalize", str(design), "-o", str(result)]
        child = os.posix_spawnp(args.nudge, [*command, "--effort", args.effort], os.environ)
        _, status, usage = os.wait4(child, 0)
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"{usage.ru_utime + usage.ru_stime:.1f} CPU seconds, {peak_bytes / 1e6:.0f} MB")
    return os.waitstatus_to_exitcode(status)


if __name__ == "__main__":
    sys.exit(main())
