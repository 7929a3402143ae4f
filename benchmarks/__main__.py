"""Run the benchmarks: ``python -m benchmarks [MODEL ...]``."""

import argparse
import json
import logging
import os
import platform
import sys
from importlib import import_module
from typing import Any

from benchmarks import harness, processes, report
from frictions import WINGS


def main() -> int:
    usual = (*WINGS, "files", "book")
    parts = (*usual, "grading")  # otter takes minutes, so grading runs on request
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument(
        "parts", nargs="*", help=f"any of {', '.join(parts)} (default: all but grading)"
    )
    parser.add_argument("--races", action="store_true", help="only the ratios to peers")
    parser.add_argument("--record", action="store_true", help="save the results for the appendix")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"unknown part {unknown.pop()!r}; choose from {', '.join(parts)}")
    if arguments.record and arguments.races:
        parser.error("--record needs every measurement, so it cannot go with --races")

    logging.basicConfig(level=logging.WARNING)  # before pyfixest turns on every library's chatter
    machine = f"{os.cpu_count()} cores ({platform.machine()}), Python {platform.python_version()}"
    results: dict[str, Any] = {"machine": machine} | {name: [] for name in report.SECTIONS}
    chosen = [part for part in parts if part in (arguments.parts or usual)]
    for part in chosen:
        print(f"Measuring {part} ...", file=sys.stderr)
        for section, rows in _measure(part, arguments.races).items():
            results[section] += [{"model": part, **row} for row in rows]
    print(report.text(results))
    if arguments.record:
        _record(results, chosen, parts)
    # Times vary with the machine, so only a wrong answer is a failure.
    return int(not all(race["agrees"] for race in results["races"] + results["grading"]))


def _measure(part: str, races_only: bool) -> dict[str, list[dict[str, Any]]]:
    module = import_module(f"benchmarks.{part}")
    if part == "book":
        return {} if races_only else {"budgets": module.budgets()}
    if part == "grading":
        return {"grading": [module.measure()]}
    found = {"races": [harness.run(race) for race in module.races()]}
    if not races_only:
        found["scales"] = [processes.scale(part, *task) for task in enumerate(module.SCALES)]
        found["firsts"] = [processes.first_call(module.FIRST_CALL)]
    return found


def _record(results: dict[str, Any], measured: list[str], order: tuple[str, ...]) -> None:
    """Replace the recorded results of the parts just measured, and keep the others."""
    recorded = json.loads(report.RECORD.read_text())
    for section in report.SECTIONS:
        rows = [row for row in recorded.get(section, []) if row["model"] not in measured] + results[
            section
        ]
        recorded[section] = sorted(rows, key=lambda row: order.index(row["model"]))
    recorded["machine"] = results["machine"]
    rounded = json.loads(json.dumps(recorded), parse_float=lambda x: float(f"{float(x):.4g}"))
    report.RECORD.write_text(json.dumps(rounded, indent=1) + "\n")


if __name__ == "__main__":
    sys.exit(main())
