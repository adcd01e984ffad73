"""Answer calls from standard input until the job closes it, or dies."""

import gc
import os
import pickle
import signal
import sys
from contextlib import suppress


def main() -> None:
    for stop in signal.SIGINT, signal.SIGTERM:
        signal.signal(stop, signal.SIG_IGN)
    # MLflow prints, and that must not get among the replies.
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    gc.disable()  # imports make no garbage, and looking for it takes a fifth of their time
    from experiments.tracking.worker.clerk import Clerk

    gc.freeze()
    gc.enable()

    clerk = Clerk()
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            pickle.dump(clerk.answer(*pickle.load(sys.stdin.buffer)), replies)
            replies.flush()
    clerk.abandon()


if __name__ == "__main__":
    main()
