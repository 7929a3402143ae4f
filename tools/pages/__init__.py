"""The appendices that are generated from the package, as Markdown."""

import re
from collections.abc import Iterable, Sequence


def as_text(text: str) -> str:
    """Plain text that Markdown will leave alone."""
    return re.sub(r"([\\`*_$|<>\[\]{}])", r"\\\1", text)


def table(
    header: Sequence[str], rows: Iterable[Sequence[str]], widths: Sequence[int], caption: str = ""
) -> str:
    """A table of plain text. `widths` are the columns' relative widths, which the PDF needs."""
    head, *body = (f"| {' | '.join(map(as_text, row))} |" for row in [header, *rows])
    options = [f":widths: {' '.join(map(str, widths))}", ":class: longtable compact"]
    rule = "|---" * len(header) + "|"
    return "\n".join([f"~~~{{table}} {caption}", *options, "", head, rule, *body, "~~~"])


def with_minus_signs(text: str) -> str:
    """Python prints a negative number with a hyphen, after which a line may break."""
    return re.sub(r"(?<![^\s(\[])-(?=[$\d])", "−", text)
