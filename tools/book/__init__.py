"""The book's Sphinx extensions. Every module in this folder is one, and is loaded from here."""

import gc
import os
from pathlib import Path
from pkgutil import iter_modules
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config


def setup(app: Sphinx) -> dict[str, Any]:
    # Kernels inherit these. The book's matrices are too small to gain from threads.
    os.environ.update(FRICTIONS_PROGRESS="0", OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    os.environ.pop("MPLBACKEND", None)  # any backend but the notebook's would show no figures
    # Every solver is compiled sooner or later, and the book's digits should not depend on when.
    os.environ["FRICTIONS_COMPILE"] = "1"
    os.environ["PYTHONSTARTUP"] = str(Path(__file__).parents[1] / "kernel_startup.py")
    # Pages are trees of many long-lived nodes, which Python would search for garbage too often.
    gc.set_threshold(100_000)
    app.connect("config-inited", _find_bibliographies, priority=100)
    app.add_css_file("book.css")
    app.add_js_file("book.js", loading_method="defer")
    for module in iter_modules(__path__):
        app.setup_extension(f"{__name__}.{module.name}")
    return {"parallel_read_safe": True}


def _find_bibliographies(app: Sphinx, config: Config) -> None:
    config.bibtex_bibfiles = sorted(map(str, Path(app.srcdir).glob("chapters/bibliography/*.bib")))
