"""Runs and models in MLflow.

MLflow itself is only ever imported by `worker`, a second process. Its seconds of start-up then pass
while the job computes; a store that hangs cannot hold the job; the caller's own MLflow state is
untouched; and someone is left to close the run when the job is killed.

A job holds a `tracker.Tracker`, which sends `calls.Calls` through a `process.WorkerProcess`.
"""
