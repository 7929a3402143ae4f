"""Typeset the tables that cells print, on the site and in the PDF.

A cell whose figure is named ``tab-...`` gets a numbered table caption in place of a figure's.
"""

import re
from collections.abc import Sequence
from typing import Any

from bs4 import BeautifulSoup, Tag
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform

from tools.pages import with_minus_signs

# As in Pandoc, so that "$5 to $10" is no formula.
_MATHS = re.compile(r"\$(?=\S)([^$]+)(?<=\S)\$(?!\d)")
_NUMBER = re.compile(r"[^A-Za-z]*(e[-+]\d+|[A-Za-z]{1,3})?[^A-Za-z]*")


def table(head: Sequence[Sequence[str]], body: Sequence[Sequence[str]], stubs: int) -> nodes.table:
    """A table from rows of text. The first `stubs` columns name the rows."""
    columns = list(zip(*body, strict=True)) or [()] * len(head[0])
    numeric = [all(_NUMBER.fullmatch(text) for text in column) for column in columns]
    group = nodes.tgroup(cols=len(columns))
    group += [nodes.colspec(colwidth=1, stub=place < stubs) for place in range(len(columns))]
    for part, rows in ((nodes.thead(), head), (nodes.tbody(), body)):
        for row in rows:
            sides = [["number"] if place >= stubs and n else [] for place, n in enumerate(numeric)]
            part += nodes.row("", *map(_entry, row, sides))
        if rows:
            group += part
    return nodes.table("", group, classes=["computed"])


def _entry(text: str, classes: list[str]) -> nodes.entry:
    pieces = [
        nodes.math(piece, piece) if place % 2 else nodes.Text(with_minus_signs(piece))
        for place, piece in enumerate(_MATHS.split(text))
    ]
    return nodes.entry("", nodes.paragraph("", "", *pieces), classes=classes)


def _from_pandas(html: Tag) -> nodes.table:
    """A column's several headings are joined into one, which a screen reader and a phone prefer."""
    rows = _grid(html.select("tbody tr"), repeat=False)
    stubs = len(html.select("tbody tr:first-child th"))
    names = [
        ": ".join(dict.fromkeys(filter(None, column if place >= stubs else column[-1:])))
        for place, column in enumerate(zip(*_grid(html.select("thead tr"), True), strict=True))
    ]
    if stubs == 1 and not names[0] and [row[0] for row in rows] == [*map(str, range(len(rows)))]:
        return table([names[1:]], [row[1:] for row in rows], 0)  # pandas's own row counter
    return table([names] if names else [], rows, stubs)


def _grid(rows: list[Tag], repeat: bool) -> list[list[str]]:
    cells: dict[tuple[int, int], str] = {}
    for top, row in enumerate(rows):
        left = 0
        for cell in row.select("th, td"):
            while (top, left) in cells:
                left += 1
            text = "" if cell.text.strip() == "NaN" else cell.text.strip()
            for down in range(int(str(cell.get("rowspan", "1")))):
                for across in range(int(str(cell.get("colspan", "1")))):
                    cells[top + down, left + across] = text if repeat or down == across == 0 else ""
    width = 1 + max((left for _, left in cells), default=0)
    return [[cells.get((top, left), "") for left in range(width)] for top in range(len(rows))]


class Tables(SphinxTransform):
    """Runs before figures and tables are numbered."""

    default_priority = 200

    def apply(self, **kwargs: Any) -> None:
        for output in list(self.document.findall(nodes.container)):
            if output.get("mime_type") == "text/html" and "<table" in output.astext():
                self._typeset(output.parent, BeautifulSoup(output.astext(), "html.parser"))

    def _typeset(self, bundle: nodes.Element, html: Tag) -> None:
        tables = [_from_pandas(each) for each in html.select("table")]
        titles = [title.text for title in html.select(".estimates > b")]
        notes = [" ".join(each.stripped_strings) for each in html.select(".estimates > small")]
        figure = bundle.parent
        if isinstance(figure, nodes.figure) and "".join(figure["names"]).startswith("tab-"):
            tables[0].insert(0, nodes.title("", "", *next(figure.findall(nodes.caption)).children))
            tables[0].update_basic_atts(figure)
            self.document.ids.update(dict.fromkeys(figure["ids"], tables[0]))
            bundle, titles = figure, []
        above = [nodes.paragraph("", "", nodes.strong("", title)) for title in titles]
        below = [nodes.paragraph("", note, classes=["table-notes"]) for note in notes if note]
        bundle.parent.replace(bundle, [*above, *tables, *below])


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_transform(Tables)
    return {"parallel_read_safe": True}
