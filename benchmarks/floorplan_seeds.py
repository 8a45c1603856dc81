#!/usr/bin/env python3
"""Floorplan circuits with many seeds, and show how many results are legal and how they spread.

Each report goes through `nudge check`. Exits 1 unless all are legal.

Example: floorplan_seeds.py data/ami33.block data/ami49.block --seeds 20
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path


def checked_cost(args: argparse.Namespace, blocks: Path, seed: int) -> float | None:
    """The cost that `nudge check` finds, or None without a legal result."""
    circuit = [str(blocks), str(blocks.with_suffix(".nets"))]
    alpha = ["--alpha", str(args.alpha)]
    search = ["--objective", args.objective, "--effort", args.effort, "--seed", str(seed)]
    with tempfile.TemporaryDirectory() as folder:
        report = str(Path(folder, "result.rpt"))
        solve = ["floorplan", *circuit, "-o", report, *alpha, *search]
        check = ["check", *circuit, report, *alpha, "--json"]
        for command in (solve, check):
            run = subprocess.run([args.nudge, *command], stdout=subprocess.PIPE, check=False)
            if run.returncode:
                return None
    return float(json.loads(run.stdout)["cost"])


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("blocks", nargs="+", type=Path, help=".block files, each beside its .nets")
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--alpha", type=float, default=0.5)
    parser.add_argument("--objective", choices=("normalized", "raw"), default="normalized")
    parser.add_argument("--effort", choices=("fast", "default", "best"), default="default")
    parser.add_argument("--nudge", default="target/release/nudge")
    args = parser.parse_args()

    all_legal = True
    for blocks in args.blocks:
        results = (checked_cost(args, blocks, seed) for seed in range(args.seeds))
        costs = sorted(cost for cost in results if cost is not None)
        line = f"{blocks.stem}: {len(costs)} of {args.seeds} legal"
        if costs:
            least, median, most = costs[0], statistics.median(costs), costs[-1]
            line += f"; cost least {least:,.0f}, median {median:,.0f}, most {most:,.0f}"
        print(line, flush=True)
        all_legal &= len(costs) == args.seeds
    return 0 if all_legal else 1


if __name__ == "__main__":
    sys.exit(main())
