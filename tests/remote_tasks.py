"""Tasks for the cluster tests, in a module that another process can import."""

import os
import signal


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def die_once(flag, function, *args):
    if not flag.exists():
        flag.write_text(str(os.getpid()))
        die()
    return function(*args)


def sum_and_process(shared, task, run):
    array, number = shared
    return array.sum() + number + task, os.getpid()


def held_pieces(size, dask_worker):
    """The identities of this worker's pieces of that size, and the number of all its pieces."""
    pieces = [each for name, each in dask_worker.plugins.items() if name.startswith("inoculate")]
    return [id(piece) for piece in pieces if len(piece.content) == size], len(pieces)
