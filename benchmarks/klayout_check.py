#!/usr/bin/env python3
"""Open a DEF with KLayout, as a reader independent of Nudge, and check its cells.

It must find exactly the components that the file lists, and none may overlap another, unless
both are fixed. Exits 1 otherwise. Needs `pip install klayout`.

Example: klayout_check.py legal.def --lef tech.lef --lef cells.lef --same-as placed.def
"""

import argparse
import re
import sys
from pathlib import Path
from typing import NamedTuple

from klayout import db

NAME_PROPERTY = "component"
OUTLINE_LAYER = "OUTLINE"


class Instance(NamedTuple):
    name: str
    master: str
    box: db.Box


class Listed(NamedTuple):
    master: str
    is_fixed: bool


def listed_components(path: Path) -> dict[str, Listed]:
    """The components as the text gives them, with names unescaped as KLayout does."""
    text = re.sub(r"(?<!\S)#.*", "", path.read_text(encoding="utf-8", errors="replace"))
    section = re.search(r"\bCOMPONENTS\s+\d+\s*;(.*?)\bEND\s+COMPONENTS", text, re.DOTALL)
    entries = [entry.split() for entry in (section[1] if section else "").split(";")]
    return {
        re.sub(r"\\(.)", r"\1", words[1]): Listed(words[2], "FIXED" in words or "COVER" in words)
        for words in entries
        if words
    }


def read_instances(path: Path, lefs: list[Path]) -> list[Instance]:
    """The placed components as KLayout reads them."""
    options = db.LoadLayoutOptions()
    config = options.lefdef_config
    config.lef_files = [str(lef.resolve()) for lef in lefs]
    config.read_lef_with_def = False
    config.macro_resolution_mode = 1  # Draw every macro from its LEF, even a FOREIGN one.
    config.instance_property_name = NAME_PROPERTY
    config.cell_outline_layer = OUTLINE_LAYER
    units = re.search(rb"DISTANCE\s+MICRONS\s+(\d+)", path.read_bytes())
    config.dbu = 1 / int(units[1] if units else 1000)
    options.lefdef_config = config
    layout = db.Layout()
    layout.read(str(path), options)
    outline = next(i for i in layout.layer_indexes() if layout.get_info(i).name == OUTLINE_LAYER)
    return [
        Instance(name, instance.cell.name, instance.bbox(outline))
        for cell in layout.each_cell()
        for instance in cell.each_inst()
        if (name := instance.property(NAME_PROPERTY)) is not None
    ]


def overlaps(instances: list[Instance]) -> list[tuple[str, str]]:
    """The pairs that share area, found with KLayout's own spatial index."""
    layout = db.Layout()
    shapes = layout.create_cell("outlines").shapes(layout.layer())
    for index, instance in enumerate(instances):
        shapes.insert(instance.box, layout.properties_id([[0, index]]))
    return [
        (instance.name, instances[other].name)
        for index, instance in enumerate(instances)
        for shape in shapes.each_overlapping(instance.box)
        if (other := shape.property(0)) > index
    ]


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("design", type=Path, help="the DEF to check; its name must end in .def")
    parser.add_argument("--lef", type=Path, action="append", required=True, help="repeatable")
    parser.add_argument("--same-as", type=Path, help="a DEF that must list the same components")
    args = parser.parse_args()

    listed = listed_components(args.design)
    instances = read_instances(args.design, args.lef)
    found = {(instance.name, instance.master) for instance in instances}
    faults = []
    for path in filter(None, [args.design, args.same_as]):
        expected = {(name, entry.master) for name, entry in listed_components(path).items()}
        faults += [f"KLayout and {path} disagree on {name}" for name, _ in sorted(found ^ expected)]
    fixed = {name for name, entry in listed.items() if entry.is_fixed}
    faults += [f"{a} overlaps {b}" for a, b in overlaps(instances) if not {a, b} <= fixed]
    if any(instance.box.empty() for instance in instances):
        faults.append("KLayout drew no outline for some cells")
    if faults:
        print(f"{len(faults)} faults; the first: {faults[0]}")
        return 1
    print(f"KLayout finds the same {len(instances)} cells, and no overlap")
    return 0


if __name__ == "__main__":
    sys.exit(main())
