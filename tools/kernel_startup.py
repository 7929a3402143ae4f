"""Run by each chapter's kernel as it starts, when the book is built. It changes no result."""


def _collect_garbage_seldom() -> None:
    """A kernel lives only for seconds, and most of its objects belong to the libraries."""
    import atexit
    import gc

    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


_collect_garbage_seldom()
