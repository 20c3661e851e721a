"""Workflows for the worker to run in its child processes."""

import os
import time

from rimecast.errors import AmbiguousInputError


def learn(workspace, site, progress, epochs):
    for epoch in range(epochs):
        progress(epoch / epochs, "Training", epoch=epoch, loss=1 / (epoch + 1))
    return {"site": site, "pid": os.getpid()}


def ask(workspace, site, progress):
    raise AmbiguousInputError("Which unit?", "Name it.", "units.air_temp_c", ["C", "F"])


def stumble(workspace, site, progress):
    return 1 / 0


def die(workspace, site, progress):
    os._exit(9)


def hang(workspace, site, progress):
    progress(0, "Hanging", pid=os.getpid())
    time.sleep(120)
