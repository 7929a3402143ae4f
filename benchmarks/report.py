"""Benchmark results as tables of text, for the terminal and for the book."""

from pathlib import Path
from typing import Any

RECORD = Path(__file__).with_name("results.json")
SECTIONS = ("races", "scales", "firsts", "budgets", "grading")

_GRADERS = {
    "otter": "otter run, one by one (scaled from 20)",
    "one_job": "frictions grade, one core",
    "ours": "frictions grade, every core",
}

Table = tuple[str, list[str], list[list[str]]]


def tables(results: dict[str, Any]) -> list[Table]:
    """The title, header and rows of each table that has results."""
    races = [
        [r["model"], r["task"], r["peer"], _number(r["ours_ms"]), _number(r["ratio"]),
         _number(r["target"]), _number(r["goal"]), "yes" if r["agrees"] else "NO"]
        for r in results["races"]
    ]  # fmt: skip
    scales = [
        [s["model"], s["task"], s["size"], _number(s["ms"]), _number(s["ms_10x"]),
         _number(s["peak_mb_10x"]), _number(s["growth_mb_10x"]),
         _number(s["limit_mb"]) + " added" * s.get("limit_on_growth", False)]
        for s in results["scales"]
    ]  # fmt: skip
    firsts = [
        [f["model"], _number(f["very_first_s"]), _number(f["very_first_s"] / f["imports_s"]),
         _number(f["later_s"]), _number(f["later_s"] / f["imports_s"])]
        for f in results["firsts"]
    ]  # fmt: skip
    budgets = [[b["what"], _number(b["used"]), _number(b["limit"])] for b in results["budgets"]]
    grading = [
        [way, _number(g[f"{name}_seconds"]), _number(g["otter_seconds"] / g[f"{name}_seconds"]),
         "yes" if g["agrees"] else "NO"]
        for g in results["grading"]
        for name, way in _GRADERS.items()
    ]  # fmt: skip
    race_header = "model, task, peer, our ms, times faster, target, goal, agree"
    scale_header = "model, task, usual size, ms, ms at 10x, peak MB, MB added, limit MB"
    first_header = "model, first seconds, first / imports, later seconds, later / imports"
    everything = [
        ("Against a peer", race_header.split(", "), races),
        ("At ten times the usual size", scale_header.split(", "), scales),
        ("The first call in a new process", first_header.split(", "), firsts),
        ("Budgets", ["what", "measured", "budget"], budgets),
        ("Grading 100 submissions", ["way", "seconds", "times faster", "agree"], grading),
    ]
    return [table for table in everything if table[2]]


def shortfalls(results: dict[str, Any]) -> list[str]:
    """Every disagreement with a peer, missed target and broken budget."""
    races = results["races"]
    return [
        *(
            f"{r['task']}: differs from {r['peer']} by {r['gap']:.1e}"
            for r in races
            if not r["agrees"]
        ),
        *(f"{r['task']}: under its target" for r in races if r["ratio"] < (r["target"] or 0)),
        *(f"{s['task']}: over its memory limit" for s in results["scales"] if not s["fits"]),
        *("Grading: scores differ from otter's" for g in results["grading"] if not g["agrees"]),
        *(f"{b['what']}: over budget" for b in results["budgets"] if b["used"] > b["limit"]),
    ]


def text(results: dict[str, Any]) -> str:
    """Every table, in aligned columns."""
    lines = [results["machine"]]
    for title, header, rows in tables(results):
        widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
        lines += ["", title, "-" * len(title)]
        lines += ["  ".join(map(str.ljust, row, widths)).rstrip() for row in [header, *rows]]
    return "\n".join([*lines, "", *(shortfalls(results) or ["Every target and budget is met."])])


def _number(value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:,.0f}" if value >= 10 else f"{value:.2g}"
