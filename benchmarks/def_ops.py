#!/usr/bin/env python3
"""Send a seeded mix of ops on a legal DEF through the daemon, and check what it saves.

The ops bank flip-flops into multi-bit ones, insert buffers and resize cells. Every op must
succeed, the daemon's check must pass, and each net of the saved DEF must hold exactly the pins
that this script expects. Exits 1 otherwise. Run klayout_check.py on the output afterwards.

Example: def_ops.py legal.def --lef cells.lef --flop DFF --multibit DFF2 --buffer BUF -o out.def
"""

import argparse
import json
import os
import random
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

Json = dict[str, Any]
BANK_SHARE = 0.15


@dataclass
class Cell:
    master: str
    x: int
    y: int
    pins: dict[str, str] = field(default_factory=dict)


def section(text: str, name: str) -> list[str]:
    found = re.search(rf"^\s*{name}\s+\d+\s*;(.*?)END {name}", text, re.DOTALL | re.MULTILINE)
    return found[1].split(";")[:-1] if found else []


def read_cells(path: Path) -> dict[str, Cell]:
    """The movable cells, and the net on each of their pins."""
    text, cells = path.read_text(), {}
    for entry in section(text, "COMPONENTS"):
        if at := re.search(r"\bPLACED\s+\(\s+(\S+)\s+(\S+)", entry):
            _, name, master, *_ = entry.split()
            cells[name] = Cell(master, int(at[1]), int(at[2]))
    for entry in section(text, "NETS"):
        for name, pin in re.findall(r"\(\s+(\S+)\s+(\S+)\s+\)", entry.partition(" + ")[0]):
            if name in cells:
                cells[name].pins[pin] = entry.split()[1]
    return cells


def read_pins(lefs: list[Path]) -> dict[str, list[str]]:
    """The signal pins of each master, inputs first."""
    masters = {}
    text = "\n".join(lef.read_text() for lef in lefs)
    for name, body in re.findall(r"^MACRO (\S+)(.*?)^END \1", text, re.DOTALL | re.MULTILINE):
        pins = re.findall(r"\bPIN (\S+)(.*?)END \1", body, re.DOTALL)
        signals = [pin for pin in pins if not re.search("USE (POWER|GROUND)", pin[1])]
        masters[name] = [pin for pin, _ in sorted(signals, key=lambda p: ("OUTPUT" in p[1], p[0]))]
    return masters


class Designer:
    """Makes up ops, and keeps the netlist that they should lead to."""

    def __init__(self, args: argparse.Namespace) -> None:
        self.args = args
        self.random = random.Random(args.seed)
        self.cells = read_cells(args.design)
        self.pins = read_pins(args.lef)
        self.wired = [name for name, cell in self.cells.items() if cell.pins]

    def next_op(self, serial: int) -> Json:
        op = self.bank(f"bank_{serial}") if self.random.random() < BANK_SHARE else None
        while op is None:
            name = self.random.choice(self.wired)
            if name in self.cells:
                is_insert = self.random.random() < 0.5
                op = self.insert(f"buffer_{serial}", name) if is_insert else self.resize(name)
        return op

    def bank(self, name: str) -> Json | None:
        """Merges a flip-flop with its nearest fellows on the same clock."""
        master = self.random.choice(self.args.multibit)
        pins = self.pins[master]
        bits = 1 + max(int(pin[-1]) for pin in pins if pin[-1].isdigit())
        flops = {n: c for n, c in self.cells.items() if c.master.startswith(self.args.flop)}
        if not flops:
            return None
        first = self.random.choice(list(flops.values()))
        shared = {pin: net for pin, net in first.pins.items() if pin in pins}
        fellows = [n for n, cell in flops.items() if shared.items() <= cell.pins.items()]
        fellows.sort(key=lambda n: abs(flops[n].x - first.x) + abs(flops[n].y - first.y))
        if len(fellows) < bits:
            return None
        old = [self.cells.pop(fellow) for fellow in fellows[:bits]]
        nets = {
            pin if pin in shared else f"{pin}{bit}": net
            for bit, cell in enumerate(old)
            for pin, net in cell.pins.items()
        }
        x, y = sum(cell.x for cell in old) // bits, sum(cell.y for cell in old) // bits
        cell = self.add(name, Cell(master, x, y, nets))
        return {"method": "bank", "params": {"remove": fellows[:bits], "cell": cell}}

    def insert(self, name: str, beside: str) -> Json:
        """Puts a buffer right on top of another cell, on one of its nets."""
        host = self.cells[beside]
        nets = [self.random.choice(list(host.pins.values())), f"{name}_out"]
        pins = dict(zip(self.pins[self.args.buffer], nets, strict=True))
        cell = self.add(name, Cell(self.args.buffer, host.x, host.y, pins))
        return {"method": "insert", "params": {"cell": cell}}

    def resize(self, name: str) -> Json | None:
        """Swaps a cell's master for one with the same pins and nearly the same name."""
        cell = self.cells[name]
        peers = [m for m, pins in self.pins.items() if pins == self.pins[cell.master]]
        peers.remove(cell.master)
        peers.sort(key=lambda peer: -len(os.path.commonprefix([peer, cell.master])))
        if not peers:
            return None
        cell.master = self.random.choice(peers[:3])
        return {"method": "resize", "params": {"name": name, "master": cell.master}}

    def add(self, name: str, cell: Cell) -> Json:
        self.cells[name] = cell
        return {"name": name, **vars(cell)}


def through_daemon(args: argparse.Namespace, requests: list[Json]) -> list[Json]:
    """Starts a private daemon, and returns its reply to each request."""
    with tempfile.TemporaryDirectory() as folder:
        state = Path(folder, "state")
        lefs = [word for lef in args.lef for word in ("--lef", lef)]
        serve = [args.nudge, "serve", args.design, "--state", state, *lefs, *args.flag]
        with subprocess.Popen(serve) as daemon:
            try:
                while not (state / "socket").exists():
                    if daemon.poll() is not None:
                        sys.exit("the daemon did not start")
                    time.sleep(0.05)
                lines = (
                    json.dumps({"jsonrpc": "2.0", "id": i, **r}) for i, r in enumerate(requests)
                )
                rpc = [args.nudge, "rpc", "--state", state]
                replies = subprocess.check_output(rpc, input="\n".join(lines) + "\n", text=True)
            finally:
                daemon.terminate()
    return [json.loads(line) for line in replies.splitlines()]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("design", type=Path, help="a legal DEF")
    parser.add_argument("--lef", type=Path, action="append", required=True, help="repeatable")
    parser.add_argument("--flop", required=True, help="how the names of one-bit masters start")
    parser.add_argument("--multibit", action="append", required=True, help="a master; repeatable")
    parser.add_argument("--buffer", required=True, help="the master to insert")
    parser.add_argument("-o", "--output", type=Path, required=True, help="where to save the DEF")
    parser.add_argument("--ops", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--flag", action="append", default=[], help="as in --flag=--padding=1")
    parser.add_argument("--nudge", default="target/release/nudge")
    return parser.parse_args()


def main() -> int:
    args = parse_arguments()
    designer = Designer(args)
    ops = [designer.next_op(serial) for serial in range(args.ops)]
    save = {"method": "save", "params": {"path": str(args.output.resolve())}}
    replies = through_daemon(args, [*ops, {"method": "check"}, save, {"method": "status"}])
    if errors := [reply["error"]["message"] for reply in replies if "error" in reply]:
        print(f"{len(errors)} requests failed; the first: {errors[0]}")
        return 1

    check, saved, status = (reply["result"] for reply in replies[args.ops :])
    methods = [op["method"] for op in ops]
    print(", ".join(f"{methods.count(method)} {method}" for method in sorted(set(methods))))
    print(f"check: {check}\nsave: {saved}\nstatus: {status}")
    expected, found = (
        {name: (cell.master, cell.pins) for name, cell in cells.items() if cell.pins}
        for cells in (designer.cells, read_cells(args.output))
    )
    print("the saved netlist is", "as expected" if found == expected else "WRONG")
    return 0 if check["legal"] and found == expected else 1


if __name__ == "__main__":
    sys.exit(main())
