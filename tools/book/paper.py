"""What the PDF needs and the site does not: a first heading, tables that fit, and working links."""

from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx_exercise.nodes import exercise_enumerable_node

_PAGE_WIDTH, _PADDING = 470, 14  # in points, as are all the widths here
_LETTER, _WIDE_LETTER, _CODE, _SPACE = 4.6, 5.6, 6.0, 2.5


def latex(text: str) -> nodes.raw:
    """Text that goes to TeX as it is."""
    return nodes.raw("", text, format="latex")


def _resolve(app: Sphinx, doctree: nodes.document, page: str) -> None:
    if app.builder.format != "latex":
        return
    doctree.insert(0, latex(r"\chapter*{Preface}\markboth{Preface}{Preface}"))
    for heading in list(doctree.findall(nodes.line_block)):  # as Jupyter Book sets the preface's
        heading.parent.insert(heading.parent.index(heading), latex(r"\Needspace*{20\baselineskip}"))
    for link in list(doctree.findall(addnodes.download_reference)):
        link.replace_self(nodes.Text(f"{link.astext()} from this page of the book's website."))
    for table in list(doctree.findall(nodes.table)):
        _fit(table)
    _name_chapters(app, doctree)
    _link_exercises(doctree)


def _fit(table: nodes.table) -> None:
    """In a table that must wrap, give each column its longest word, and share out the rest."""
    for paragraph in list(table.findall(nodes.paragraph)):
        if not paragraph.astext():  # TeX would give it a second line
            paragraph.parent.remove(paragraph)
    specifications = list(table.findall(nodes.colspec))
    rows = [row.children for row in table.findall(nodes.row)]
    if any(len(row) != len(specifications) for row in rows):
        return
    columns = [[_word_widths(cell) for cell in column] for column in zip(*rows, strict=True)]
    least = [_PADDING + max(max(words, default=0) for words in column) for column in columns]
    most = [
        _PADDING + max(sum(words) + _SPACE * len(words) for words in column) for column in columns
    ]
    width: float = _PAGE_WIDTH
    if sum(most) > width and sum(least) > 0.7 * width:  # too many columns for ordinary type
        table.parent.insert(table.parent.index(table), latex(r"\begingroup\footnotesize"))
        table.parent.insert(table.parent.index(table) + 1, latex(r"\par\endgroup"))
        width = (width - 0.2 * _PADDING * len(least)) / 0.8
    if sum(most) > width:
        wanted = [(high - low) ** 0.7 for low, high in zip(least, most, strict=True)]
        spare = max(width - sum(least), 0) / (sum(wanted) or 1)
        for specification, low, more in zip(specifications, least, wanted, strict=True):
            specification["colwidth"] = round(low + spare * more)
        table["classes"].append("colwidths-given")


def _word_widths(cell: nodes.Node) -> list[float]:
    widths: list[float] = []
    for text in cell.findall(nodes.Text):
        if isinstance(text.parent, nodes.math):
            # Commands and braces take little room once they are typeset.
            widths += [_LETTER * min(len(word), 6) for word in text.split()]
        elif isinstance(text.parent, nodes.literal):
            widths += [_CODE * len(word) for word in text.split()]
        else:
            widths += [
                sum(_LETTER if letter.islower() else _WIDE_LETTER for letter in word)
                for word in text.split()
            ]
    return widths


def _name_chapters(app: Sphinx, doctree: nodes.document) -> None:
    """sphinx-proof finds a theorem's chapter by its title, and misses one with a curly quote."""
    for section in doctree.findall(nodes.section):
        if (page := section.get("docname")) in app.env.titles:
            section["names"].append(app.env.titles[page].astext().lower())


def _link_exercises(doctree: nodes.document) -> None:
    """sphinx-exercise gives exercises labels of its own, but uses them only within a page."""
    labels = {exercise["label"] for exercise in doctree.findall(exercise_enumerable_node)}
    for link in list(doctree.findall(addnodes.number_reference)):
        if (label := link.get("refuri", "").partition("#")[2]) in labels:
            link.replace_self(latex(rf"\hyperref[exercise:{label}]{{{link.astext()}}}"))


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("doctree-resolved", _resolve, priority=890)
    return {"parallel_read_safe": True}
