"""The processes that hold compiled models. `src/serve` is the other end, and describes the messages."""

import atexit
import contextlib
import fcntl
import functools
import importlib.metadata
import io
import json
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import weakref
from dataclasses import dataclass, field
from typing import Any

import pyarrow

from ._errors import Error, system_error
from ._results import Message

PIPE_BYTES = 1 << 20
# For closing an output file, before the process is killed.
SECONDS_TO_END = 0.5
# A model whose worker has been dropped starts another when it is next run.
MOST_IDLE = max(8, os.cpu_count() or 1)


@functools.cache
def command() -> str:
    """The `simc` that came with this package; or, in a checkout, the one on the path."""
    with contextlib.suppress(importlib.metadata.PackageNotFoundError):
        for file in importlib.metadata.files("simc") or []:
            if file.parts[-2:] == ("bin", "simc") and os.path.exists(path := str(file.locate())):
                return path
    # The second is where `pip install --target` puts it.
    folders = [os.path.join(os.path.dirname(os.path.dirname(__file__)), "bin"), os.environ.get("PATH", "")]
    if found := shutil.which("simc", path=os.pathsep.join(folders)):
        return found
    raise Error("the command `simc` is missing from this installation; install the package again")


@dataclass
class Answer:
    reply: dict[str, Any] = field(default_factory=dict)
    payload: bytes = b""
    arrow: list[Message] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class Worker:
    """One `simc serve`. It ends when its input does, so it never outlives Python."""

    def __init__(self, folder: str) -> None:
        self._last_words = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        # In a session of its own, it does not hear a terminal's Ctrl-C.
        self._process = subprocess.Popen(
            [command(), "serve"],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._last_words,
            cwd=folder if os.path.isdir(folder) else "/",
            start_new_session=True,
        )
        assert isinstance(self._process.stdin, io.FileIO) and isinstance(self._process.stdout, io.FileIO)
        self._requests = self._process.stdin
        self._answers = io.BufferedReader(self._process.stdout)
        _all.add(self)
        with contextlib.suppress(OSError):
            fcntl.fcntl(self._answers, fcntl.F_SETPIPE_SZ, PIPE_BYTES)

    def ask(self, request: dict[str, Any], payload: bytes = b"") -> Answer:
        """If this raises anything, such as KeyboardInterrupt, the worker has been stopped."""
        try:
            with contextlib.suppress(BrokenPipeError):
                self._send(f"{len(payload)} {json.dumps(request)}\n".encode() + payload)
            return self._receive()
        except BaseException:
            self.stop()
            raise

    def _send(self, message: bytes) -> None:
        rest = memoryview(message)
        while rest:
            rest = rest[self._requests.write(rest) :]

    def _receive(self) -> Answer:
        answer = Answer()
        while (line := self._answers.readline()).endswith(b"\n"):
            length, text = line.split(b" ", 1)
            head, payload = json.loads(text), pyarrow.allocate_buffer(int(length))
            if self._answers.readinto(payload) < payload.size:
                break
            match head["kind"]:
                case "arrow":
                    answer.arrow.append((payload, head["earlier"]))
                case "warning":
                    answer.warnings.append(head["text"])
                case "note":
                    print(head["text"], file=sys.stderr)
                case _:
                    answer.reply, answer.payload = head, payload.to_pybytes()
                    return answer
        status = self._process.wait()
        self._last_words.seek(0)
        said = self._last_words.read().decode(errors="replace").strip().removeprefix("error: ")
        raise system_error(said) if status == 4 else Error(said or f"simc's process ended with the status {status}")

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def _close(self) -> None:
        for file in [self._requests, self._answers.raw, self._last_words]:
            file.close()

    def stop(self) -> None:
        self._close()
        try:
            self._process.wait(SECONDS_TO_END)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()

    def disown(self) -> None:
        """In a forked process. The worker stays its parent's."""
        self._process.returncode = 0
        self._close()


_all: weakref.WeakSet[Worker] = weakref.WeakSet()
# Each with its model's key, the least recently used first.
_idle: list[tuple[str, Worker]] = []
# A model may be collected, and so dismiss its workers, on a thread that holds this.
_lock = threading.RLock()


def take(key: str) -> Worker | None:
    """An idle worker that holds this model."""
    with _lock:
        for entry in reversed(_idle.copy()):
            if entry[0] == key and entry in _idle:
                _idle.remove(entry)
                if entry[1].is_alive():
                    return entry[1]
                entry[1].stop()
    return None


def put_back(key: str, worker: Worker) -> None:
    with _lock:
        _idle.append((key, worker))
        if len(_idle) > MOST_IDLE:
            _idle.pop(0)[1].stop()


def dismiss(key: str) -> None:
    while worker := take(key):
        worker.stop()


@atexit.register
def _dismiss_all() -> None:
    for key, _ in _idle.copy():
        dismiss(key)


def _disown_all() -> None:
    global _lock
    _lock = threading.RLock()
    for worker in list(_all):
        worker.disown()
    _idle.clear()


os.register_at_fork(after_in_child=_disown_all)
