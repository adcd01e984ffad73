"""Answer calls from standard input until the job closes it, or dies."""

import gc
import logging
import os
import pickle
import signal
import sys
from contextlib import suppress

from experiments.tracking.worker.channel import Channel


def main() -> None:
    for stop in signal.SIGINT, signal.SIGTERM:
        signal.signal(stop, signal.SIG_IGN)
    # MLflow prints, and that must go to the log, not among the replies.
    channel = Channel(os.fdopen(os.dup(sys.stdout.fileno()), "wb"))
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    logging.basicConfig(format="%(asctime)s %(levelname)s %(name)s: %(message)s")
    logging.getLogger(__package__).setLevel(logging.INFO)
    logging.getLogger("urllib3.util.retry").setLevel(logging.DEBUG)

    gc.disable()  # imports make no garbage, and looking for it takes a fifth of their time
    from experiments.tracking.worker.mlflow_worker import MlflowWorker

    gc.freeze()
    gc.enable()

    channel.watch_databases()
    worker = MlflowWorker(channel.notify)
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            request = pickle.load(sys.stdin.buffer)
            with channel.heartbeats():
                reply = worker.answer(request)
            channel.send(reply)
    worker.abandon_run()


if __name__ == "__main__":
    main()
