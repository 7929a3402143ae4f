"""The replication appendix, from the ledger: a page of verdicts, and a page for each paper."""

from sphinx.errors import ExtensionError

from frictions import WINGS, replication
from frictions.replication import Erratum, Row
from frictions.replication.report import cells, number_notes
from tools.pages import as_text, table, with_minus_signs

NAMES = {
    "plates": "Licence plates",
    "housing": "Housing taxes",
    "cars": "Used cars",
    "drugs": "Retail drug markets",
    "saving": "Household saving",
    "procurement": "Highway procurement",
}
_FOLDS = {
    "reproduced": "Results that we reproduce",
    "differs": "Results for which we get another answer",
    "stand-in": "Results for which we have only a stand-in",
    "unavailable": "Results that we cannot compute",
    "derived": "Figures that follow from other rows",
    "arithmetic": "Arithmetic on the paper's printed figures",
    "identity": "Figures that are true by construction",
    "sign": "Directions of change",
}


def checked_rows(model: str) -> list[Row]:
    """A model's ledger. A row out of tolerance stops the build."""
    rows = replication.rows(model)
    if failed := [row for row in rows if row.failed]:
        raise ExtensionError(f"These ledger rows are out of tolerance: {failed}")
    return rows


def verdicts() -> str:
    """For each paper, what reproduces, what does not, and what that means."""
    parts = []
    for model in WINGS:
        about = replication.paper(model)
        parts += [
            f"## {NAMES[model]}",
            f"{{cite:t}}`{about.citation}`, *{about.title}*.",
            f"- **What reproduces.** {about.reproduces}\n- **What does not.** {about.does_not}\n"
            f"- **What it means for the conclusion.** {about.conclusion}",
            f"The evidence: {{ref}}`replication-{model}`.",
        ]
    return "\n\n".join(parts)


def paper(model: str, rows: list[Row]) -> str:
    """One paper's versions, errata and ledger."""
    about = replication.paper(model)
    points = [erratum for erratum in about.errata if not erratum.misprint]
    parts = [
        f"{{cite:t}}`{about.citation}`, *{about.title}*. {about.version} "
        "{ref}`replication` gives the verdict, and explains the words used here.",
        "## Later versions",
        about.later,
        "## Points that change a result",
        *(map(_point, points) if points else ["We found none."]),
    ]
    if misprints := [erratum for erratum in about.errata if erratum.misprint]:
        parts += [
            "## Misprints",
            "None of these changes a result. We read text extracted from the paper, so a slip of "
            "one symbol may not be the authors'.",
            "\n".join(f"- **{slip.source}.** {slip.title}" for slip in misprints),
        ]
    parts.append("## The published figures beside ours")
    for group, title in _FOLDS.items():
        chosen = [row for row in rows if group == (row.status if row.kind == "model" else row.kind)]
        if chosen:
            parts.append(f":::{{dropdown}} {title} ({len(chosen)})\n{_ledger(chosen)}\n:::")
    return "\n\n".join(parts)


def _point(erratum: Erratum) -> str:
    standing = "Proved under the paper's assumptions" if erratum.proved else "Suspected, not proved"
    file, _, test = erratum.test.partition("::")
    return (
        f"### {erratum.title}\n\n*{erratum.source}. {standing}.* {erratum.evidence}\n\n"
        f"- **The authors' side.** {erratum.defence}\n- **What changes.** {erratum.changes}\n"
        f"- **What survives.** {erratum.survives}\n- **Demonstrated by** this test in `{file}`:\n"
        f"  ```text\n  {test}\n  ```"
    )


def _ledger(rows: list[Row]) -> str:
    notes = number_notes(rows)
    header = ["Where", "Quantity", "Published", "Ours", "Tolerance", "Status", "Note"]
    widths = [13, 33, 14, 13, 12, 13, 7]
    lines = [[*map(with_minus_signs, cells(row, notes))] for row in rows]
    # A column that is empty, or that only repeats the fold's title, is left out.
    hidden = {4} if not any(line[4] for line in lines) else set()
    hidden |= {5} if rows[0].kind == "model" else set()
    shown = [place for place in range(len(header)) if place not in hidden]
    grid = table(
        [header[place] for place in shown],
        ([line[place] for place in shown] for line in lines),
        [widths[place] for place in shown],
    )
    return "\n".join([grid, "", *(f"{number}. {as_text(note)}" for note, number in notes.items())])
