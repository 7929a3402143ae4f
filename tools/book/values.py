"""The ``{eval}`` role, which quotes a computed value as plain text."""

from ast import literal_eval
from typing import Any

from docutils import nodes
from myst_nb.core.variables import RetrievalError
from myst_nb.ext.eval import eval_warning, retrieve_eval_data
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxRole

from tools.pages import with_minus_signs


class Value(SphinxRole):
    """MyST-NB's own role gets no output after a cell that ends in a semicolon; `display` does."""

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        document = self.inliner.document
        try:
            shown = retrieve_eval_data(document, f"display(str(({self.text}\n)))")[-1]
        except RetrievalError as error:
            return [], [eval_warning(f"{self.text}: {error}", document, self.lineno)]
        text = literal_eval(str(shown.data["text/plain"]))
        return [nodes.Text(with_minus_signs(text))], []


def setup(app: Sphinx) -> dict[str, Any]:
    app.setup_extension("myst_nb")
    app.add_role("eval", Value(), override=True)
    return {"parallel_read_safe": True}
