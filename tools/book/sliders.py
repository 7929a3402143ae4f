"""Paper shows one frame of a slider, so say which."""

from typing import Any

from bs4 import BeautifulSoup
from docutils import nodes
from sphinx.application import Sphinx


def _label_frames(app: Sphinx, doctree: nodes.document) -> None:
    for output in doctree.findall(nodes.container):
        if output.get("mime_type") == "text/html" and "frictions-slider" in output.astext():
            html = BeautifulSoup(output.astext(), "html.parser")
            name, value = html.select("label")[0].stripped_strings
            for still in output.parent.children:
                if isinstance(still, nodes.container) and still["mime_type"] == "image/png":
                    note = f"{name}: {value}. The website has a slider here."
                    still += nodes.paragraph("", "", nodes.emphasis("", note))


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("doctree-read", _label_frames)
    return {"parallel_read_safe": True}
