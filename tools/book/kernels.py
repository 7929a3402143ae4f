"""Talk to each page's kernel through socket files of its own.

Jupyter picks free TCP ports a second before the kernel binds them. When pages run side by side,
another kernel now and then takes one in between, and the build fails.
"""

import os
import secrets
import tempfile
from typing import Any

from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from sphinx.application import Sphinx

from tools import forks

_LONGEST_FOLDER = 80  # Linux allows a socket's whole path 107 bytes


def _manager(**options: Any) -> AsyncKernelManager:
    sockets = os.path.join(tempfile.gettempdir(), f"kernel-{secrets.token_hex(8)}")
    return AsyncKernelManager(transport="ipc", ip=sockets, **options)


def setup(app: Sphinx) -> dict[str, Any]:
    if forks.workers() > 1 and len(os.fsencode(tempfile.gettempdir())) <= _LONGEST_FOLDER:
        # MyST-NB makes the clients, and passes no option on to them.
        client: Any = NotebookClient
        client.kernel_manager_class = staticmethod(_manager)
    return {"parallel_read_safe": True}
