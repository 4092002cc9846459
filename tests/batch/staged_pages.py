"""A page function whose pages do as they are told: the width of the image is the order."""

import os
import pickle
import time
from concurrent.futures import Future
from pathlib import Path

from PIL import Image

from rastrum.batch.jobs import Failure
from rastrum.model.reading import PageReading
from rastrum_primitives.pages import load_page

RAISES, DIES, HANGS, WAITS = 91, 92, 93, 94


def book(path, *widths):
    first, *others = (Image.new("1", (width, 8), 1) for width in widths)
    path.parent.mkdir(parents=True, exist_ok=True)
    first.save(path, "TIFF", save_all=True, append_images=others)
    return str(path)


def stage():
    return Path(os.environ["STAGE"])


def started():
    """The width of each page begun since the last call, in order of size."""
    marks = list(stage().glob("*.started"))
    for mark in marks:
        mark.unlink()
    return sorted(int(mark.name.split(".")[0]) for mark in marks)


def waiting():
    """Blocks until a page waits. Returns its process, and that one's parent."""
    for _ in range(6000):
        for mark in stage().glob(f"{WAITS}.*.started"):
            return tuple(map(int, mark.name.split(".")[1:3]))
        if (stage() / "released").exists():
            break
        time.sleep(0.02)
    raise AssertionError("no page came to wait")


def release():
    (stage() / "released").touch()


def read_staged(task):
    height, width = load_page(task.source, task.number).shape
    (stage() / f"{width}.{os.getpid()}.{os.getppid()}.{time.monotonic_ns()}.started").touch()
    if width == RAISES:
        raise ZeroDivisionError("staged")
    if width == DIES:
        os._exit(7)
    while width == HANGS or (width == WAITS and not (stage() / "released").exists()):
        time.sleep(0.02)
    return PageReading(task.page, "no music", width, height)


class InlinePool:
    """Spares a test the start of a worker."""

    shares_disk = True

    def width(self):
        return 1

    def submit(self, job, limit, fresh):
        function, arguments = pickle.loads(job)
        future = Future()
        try:
            future.set_result(function(*arguments))
        except Exception as error:
            future.set_result(Failure.of(error))
        return future

    def result(self, future):
        return future.result()

    def close(self):
        pass
