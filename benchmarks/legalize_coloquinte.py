#!/usr/bin/env python3
"""Legalize Bookshelf designs with `nudge legalize --effort fast` and with Coloquinte, side by side.

Both get one thread, and each is timed over its solve alone, at the best of a few runs. Coloquinte
has no site grid, so it is given the design in units of one site. Needs `pip install coloquinte`.

Example: legalize_coloquinte.py ibm01/ibm01.aux ibm05/ibm05.aux
"""

import argparse
import json
import math
import re
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import coloquinte

RUNS = 3


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float


class Design(NamedTuple):
    cells: list[Box]
    blocks: list[Box]
    rows: list[Box]
    site: float


class Result(NamedTuple):
    displacement: float
    seconds: float


def read(aux: Path) -> Design:
    """Reads a design whose rows all have one height and share one grid of sites."""
    files = [aux.parent / name for name in aux.read_text().split()]

    def text(*suffixes: str) -> str:
        path = next(path for path in files if path.suffix in suffixes)
        return re.sub(r"#.*|^UCLA.*", "", path.read_text())

    def records(*suffixes: str) -> list[list[str]]:
        lines = (line.split() for line in text(*suffixes).splitlines())
        return [words for words in lines if len(words) >= 3 and ":" not in words[0] + words[1]]

    places = {words[0]: words[1:] for words in records(".pl")}
    cells: list[Box] = []
    blocks: list[Box] = []
    for name, width, height, *flags in records(".nodes", ".node"):
        x, y, *rest = places[name]
        box = Box(float(x), float(y), float(width), float(height))
        if "terminal_NI" not in flags:
            (blocks if flags or "/FIXED" in rest else cells).append(box)

    rows, site = [], 1.0
    for row in text(".scl").lower().split("corerow")[1:]:
        field = dict(re.findall(r"(\w+)\s*:\s*(\S+)", row))
        site = float(field["sitespacing"])
        corner = float(field["subroworigin"]), float(field["coordinate"])
        rows.append(Box(*corner, site * int(field["numsites"]), float(field["height"])))
    return Design(cells, blocks, rows, site)


def run_coloquinte(design: Design) -> Result:
    left, bottom = min(row.x for row in design.rows), min(row.y for row in design.rows)
    row_height = design.rows[0].height
    row_units = max(1, round(row_height / design.site))

    def scaled(box: Box) -> Box:
        x, y = (box.x - left) / design.site, (box.y - bottom) / row_height * row_units
        return Box(x, y, box.width / design.site, box.height / row_height * row_units)

    def nearest(box: Box) -> tuple[int, int, int, int]:
        x, y, width, height = scaled(box)
        return round(x), round(y), math.ceil(width), math.ceil(height / row_units) * row_units

    def covering(box: Box) -> tuple[int, int, int, int]:
        x, y, width, height = scaled(box)
        x1, y1 = math.floor(x), math.floor(y)
        return x1, y1, math.ceil(x + width) - x1, math.ceil(y + height) - y1

    boxes = [*map(nearest, design.cells), *map(covering, design.blocks)]
    circuit = coloquinte.Circuit(len(boxes))
    circuit.cell_x, circuit.cell_y, circuit.cell_width, circuit.cell_height = zip(
        *boxes, strict=True
    )
    circuit.cell_is_fixed = [False] * len(design.cells) + [True] * len(design.blocks)
    circuit.rows = [
        coloquinte.Row(coloquinte.Rectangle(x, x + w, y, y + h), coloquinte.CellOrientation.N)
        for x, y, w, h in map(nearest, design.rows)
    ]
    start = time.perf_counter()
    circuit.legalize(coloquinte.ColoquinteParameters(3))
    seconds = time.perf_counter() - start

    displacement = sum(
        abs(left + x * design.site - cell.x) + abs(bottom + y / row_units * row_height - cell.y)
        for cell, x, y in zip(design.cells, circuit.cell_x, circuit.cell_y, strict=False)
    )
    return Result(displacement, seconds)


def run_nudge(nudge: str, aux: Path) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        command = [nudge, "legalize", str(aux), "-o", str(Path(folder, "legal.pl")), "--json"]
        output = subprocess.check_output([*command, "--effort", "fast", "--threads", "1"])
    summary = json.loads(output)
    return Result(summary["displacement"], summary["seconds"])


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("designs", nargs="+", type=Path, metavar="AUX")
    parser.add_argument("--nudge", default="target/release/nudge")
    args = parser.parse_args()

    # Coloquinte prints as it goes, so the table waits until the end.
    table = ["| Design | Nudge | Seconds | Coloquinte | Seconds |", "|---|--:|--:|--:|--:|"]
    for aux in args.designs:
        design = read(aux)
        ours = min(run_nudge(args.nudge, aux) for _ in range(RUNS))
        theirs = min(run_coloquinte(design) for _ in range(RUNS))
        figures = (f"{cost:,.0f} | {seconds:.3f}" for cost, seconds in (ours, theirs))
        table.append(f"| {aux.stem} | {' | '.join(figures)} |")
    print("\n".join(table))


if __name__ == "__main__":
    main()
