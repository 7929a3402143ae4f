"""The ledger as text for a terminal."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from math import ceil, log10
from textwrap import fill

from frictions.core.estimates import readable
from frictions.replication.ledger import STATUSES, Row

_HEADER = ("source", "quantity", "published", "computed", "tolerance", "status", "note", "kind")


def number_notes(ledger: Sequence[Row]) -> dict[str, int]:
    """Number the distinct notes, so that one shared by many rows is printed once."""
    notes = dict.fromkeys(row.note for row in ledger if row.note)
    return {note: number for number, note in enumerate(notes, start=1)}


def cells(row: Row, notes: dict[str, int]) -> tuple[str, ...]:
    """One row as text: source, quantity, published, computed, tolerance, status, note number."""
    return (
        row.source,
        row.quantity,
        f"{row.published:,.12g}",
        _beside(row),
        f"{row.tolerance:,.3g}" if row.status == "reproduced" else "",
        "OUT OF TOLERANCE" if row.failed else row.status,
        f"[{notes[row.note]}]" if row.note else "",
    )


def _beside(row: Row) -> str:
    """Our figure, with enough digits to compare it with the published one."""
    if row.computed is None:
        return "-"
    if row.status == "reproduced" and 0 < row.tolerance < 1e-4 * abs(row.computed):
        digits = min(max(0, ceil(-log10(row.tolerance))), 8)
        return f"{round(row.computed, digits):,.12g}"
    return readable(row.computed)


def report(ledger: Sequence[Row]) -> str:
    """A table and its notes for each model, then the count of each status."""
    lines = []
    for model, group in groupby(ledger, key=lambda row: row.model):
        rows = list(group)
        notes = number_notes(rows)
        table = [_HEADER, *((*cells(row, notes), row.kind) for row in rows)]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        layout = "  ".join(f"{{:{side}{w}}}" for side, w in zip("<<>>><<<", widths, strict=True))
        lines += [model, "=" * len(model), *(layout.format(*line).rstrip() for line in table), ""]
        lines += [fill(f"[{n}] {note}", 100, subsequent_indent="    ") for note, n in notes.items()]
        lines.append("")
    counts = Counter(row.status for row in ledger if row.kind == "model")
    summary = ", ".join(f"{counts[status]} {status}" for status in STATUSES)
    others, failed = len(ledger) - counts.total(), sum(row.failed for row in ledger)
    lines.append(f"Results of a model: {summary}. Other rows: {others}.")
    return "\n".join([*lines, f"{failed} out of tolerance."])
