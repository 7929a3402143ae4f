"""What the site folds away: proofs, solutions and code that only draws.

Paper cannot fold. The PDF sets proofs as paragraphs, gathers the solutions at the back, and leaves
the drawing code to the notebooks.
"""

from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx_exercise.nodes import exercise_enumerable_node, solution_node
from sphinx_proof.nodes import proof_node

from tools.book.paper import latex


def _resolve(app: Sphinx, doctree: nodes.document, page: str) -> None:
    if app.builder.format == "latex":
        _drop_drawing(doctree)
        _unbox_proofs(doctree)
        _gather_solutions(doctree)
        return
    for proof in doctree.findall(proof_node):
        if "dropdown" in proof[0]["classes"]:  # a fold needs a title to click on
            proof[0].insert(0, nodes.paragraph("", "Proof", classes=["admonition-title"]))
            for text in proof[0][1].findall(nodes.Text):
                text.parent.replace(text, nodes.Text(text.removeprefix("Proof. ")))
                break


def _drop_drawing(doctree: nodes.document) -> None:
    for cell in list(doctree.findall(nodes.container)):
        if cell.get("hide_mode") == "input":
            for part in list(cell.findall(nodes.container)):
                if part.get("nb_element") == "cell_code_source":
                    part.parent.remove(part)


def _unbox_proofs(doctree: nodes.document) -> None:
    for proof in list(doctree.findall(proof_node)):
        proof.replace_self([*proof[0].children, latex(r"\hfill$\square$")])


def _gather_solutions(doctree: nodes.document) -> None:
    solutions = list(doctree.findall(solution_node))
    exercises = {each["label"]: each for each in doctree.findall(exercise_enumerable_node)}
    for section in doctree.findall(nodes.section):
        if "docname" in section:
            for solution in section.findall(solution_node):
                solution["page"] = section["docname"]
    if solutions:
        doctree += latex(r"\chapter{Solutions to the exercises}")
    for number, solution in enumerate(solutions):
        title, *body = solution.children
        where = rf"\par\nopagebreak\emph{{Solution on page \pageref{{sol:{number}}}.}}"
        exercises[solution["target_label"]] += latex(where)
        # Labels and links are prefixed with the page that they stand in.
        page = addnodes.start_of_file(docname=solution.get("page", doctree["docname"]))
        solution.parent.remove(solution)
        heading = nodes.rubric("", "", *title.children)
        doctree += [
            latex(rf"\needspace{{5\baselineskip}}\phantomsection\label{{sol:{number}}}"),
            heading,
        ]
        for part in body:
            page += part.children if isinstance(part, nodes.section) else part
        doctree += page


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("doctree-resolved", _resolve, priority=900)
    return {"parallel_read_safe": True}
