#!/usr/bin/env python3
"""Price a buffer at five places with dry runs, and insert it at the cheapest.

usage: client.py [STATE], while `nudge serve testcases/demo/demo.lg` runs
"""

import json
import socket
import sys
from typing import Any


class RefusedError(Exception):
    """An error reply. `data` has its cause, and the cells or rule at fault."""

    def __init__(self, error: dict[str, Any]) -> None:
        super().__init__(error["message"])
        self.data = error["data"]


class Nudge:
    """A connection to the daemon of a state folder."""

    def __init__(self, state: str = ".nudge") -> None:
        connection = socket.socket(socket.AF_UNIX)
        connection.connect(f"{state}/socket")
        self.stream = connection.makefile("rw", encoding="utf-8")

    def call(self, method: str, **params: Any) -> Any:
        request = {"jsonrpc": "2.0", "id": 1, "method": method, "params": params}
        print(json.dumps(request), file=self.stream, flush=True)
        reply = json.loads(self.stream.readline())
        if "error" in reply:
            raise RefusedError(reply["error"])
        return reply["result"]


def main() -> None:
    nudge = Nudge(*sys.argv[1:])
    options = [
        {"name": "buffer", "x": x, "y": 1800, "width": 90, "height": 40}
        for x in (1000, 1200, 1400, 1600, 1800)
    ]
    best = min(options, key=lambda cell: nudge.call("insert", cell=cell, dry_run=True)["cost"])

    done = nudge.call("insert", cell=best)
    placed = done["placed"][0]
    print(f"placed at {placed['x']} {placed['y']} for a cost of {done['cost']}")
    try:
        nudge.call("insert", cell=best)
    except RefusedError as refusal:
        print(f"a second one is refused: {refusal.data['cause']}")


if __name__ == "__main__":
    main()
