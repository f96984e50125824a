"""A compiled model."""

import os
import uuid
import warnings
import weakref
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import pyarrow

from . import _worker
from ._errors import Error, ModelWarning, diagnostics_of, exception_of
from ._options import Files, Path, Table, Value, items, settings, spell, spell_list
from ._results import table_of


@dataclass(frozen=True)
class Parameter:
    """A global that a run can set."""

    type: str
    """One of bool, int and float, or the name of an enum."""
    default: str
    """Its initialiser, as it is written."""
    values: list[str] | None
    """Those of its enum."""
    dimensions: list[list[str] | int | None]
    """For each of an array's: its enum's values, its length, or None if a run finds that."""


def _heed(answer: _worker.Answer) -> None:
    """Warns on behalf of the caller's caller, or raises."""
    has_failed = "error" in answer.reply
    found = [] if has_failed else [it.text.removeprefix("warning: ").rstrip() for it in diagnostics_of(answer.reply)]
    for text in found + answer.warnings:
        warnings.warn(text, ModelWarning, stacklevel=3)
    if has_failed:
        raise exception_of(answer.reply)


class Model:
    """A Siml program, from a file or from `source`. It is compiled once, and later changes to its files do not reach it.

    Imports and tables are looked for beside the file, or in the current folder, and then in each folder of `include`.
    Errors raise `CompileError`. A model can be pickled, and run from several threads at once.
    """

    parameters: dict[str, Parameter]
    """What `set`, `sweep` and `points` can name."""
    tables: list[str]
    """What `tables` can replace."""

    def __init__(self, path: Path | None = None, *, source: str | None = None, include: Iterable[Path] = ()) -> None:
        if (path is None) == (source is None):
            raise ValueError("give either a path or `source`")
        if path is not None:
            os.stat(path)
        folders = [include] if isinstance(include, str | os.PathLike) else include
        include_paths = [os.fspath(folder) for folder in folders]
        self._key = uuid.uuid4().hex
        self._folder = os.getcwd()
        self._origin = {"file": "<source>" if path is None else os.fspath(path), "include": include_paths}
        worker = _worker.Worker(self._folder)
        answer = worker.ask(self._origin | {"payload": None if source is None else "source"}, (source or "").encode())
        try:
            _heed(answer)
        except BaseException:
            worker.stop()
            raise
        self._snapshot, self._digest = answer.payload, answer.reply["digest"]
        self.parameters = {found.pop("name"): Parameter(**found) for found in answer.reply["parameters"]}
        self.tables = answer.reply["tables"]
        _worker.put_back(self._key, worker)
        # A pickled copy has no such duty, so that a pool's tasks share one worker.
        weakref.finalize(self, _worker.dismiss, self._key)

    def __repr__(self) -> str:
        return f"<simc.Model {self._origin['file']}>"

    def _new_worker(self) -> _worker.Worker:
        worker = _worker.Worker(self._folder)
        if worker.ask(self._origin | {"payload": "snapshot"}, self._snapshot).reply.get("digest") != self._digest:
            worker.stop()
            raise Error("a large table has changed since this model was compiled; make a new Model")
        return worker

    def run(
        self,
        iterations: Value = 1,
        *,
        seed: Value = None,
        replicate: Value = None,
        set: Mapping[str, Value] | None = None,
        parameters: Table = None,
        tables: Mapping[str, Table] | None = None,
        summary: bool = False,
        by: Value = None,
        quantiles: Value = None,
        initial: bool = False,
        every: Value = None,
        final: bool = False,
        replications: Value = None,
        sweep: Mapping[str, Value] | None = None,
        points: Table = None,
        across: bool = False,
        threads: Value = None,
        output: Path | None = None,
        format: str | None = None,
        shard: str | None = None,
        quiet: bool = True,
    ) -> pyarrow.Table:
        """Gives the columns and values that `simc run` writes to Parquet. Each keyword is the option of that name.

        set: a value for each name, as in `{"beta": 0.3, "next[Well][Ill]": 0.2}`; a list sets a whole array.
        sweep: a list of values for each name, or a text such as "20:80:5".
        by, quantiles: one or a list, as in `by=["sex", "age:10"]`.
        parameters, points, and the values of tables: a path, or a pandas, Polars or Arrow table.
        output: writes this file, by `format` and `shard`, and gives an empty table.
        quiet: changes nothing, since there is never a progress bar.

        A bad option or table raises `ValueError`, and a fault in the model `Fault`.
        """
        if output is None and (format is not None or shard is not None):
            raise ValueError("`format` and `shard` are for a file, so they need `output`")
        flags = {"summary": summary, "initial": initial, "final": final, "across": across, "quiet": True}
        values = {"seed": seed, "replicate": replicate, "every": every, "replications": replications}
        values |= {"threads": threads, "shard": shard, "format": "arrow" if output is None else format}
        arguments = [f"--{name}" for name, is_set in flags.items() if is_set]
        arguments += [f"--{name}={spell(value)}" for name, value in values.items() if value is not None]
        for name, listed in [("by", by), ("quantiles", quantiles)]:
            arguments += [f"--{name}={text}" for text in ["" if listed is None else spell_list(listed)] if text]
        for name, value in items("set", set):
            dimensions = self.parameters[name].dimensions if name in self.parameters else []
            arguments += [f"--set={setting}" for setting in settings(name, value, dimensions)]
        arguments += [f"--sweep={name}={spell_list(listed)}" for name, listed in items("sweep", sweep)]
        with Files() as files:
            for name, file in [("parameters", parameters), ("points", points), ("output", output)]:
                arguments += [] if file is None else [f"--{name}={files.path_of(name, file)}"]
            arguments += [f"--table={name}={files.path_of(name, table)}" for name, table in items("tables", tables)]
            answer = self._ask({"arguments": [*arguments, "--", spell(iterations)]})
        _heed(answer)
        return table_of(answer.arrow)

    def _ask(self, request: dict[str, Any]) -> _worker.Answer:
        worker = _worker.take(self._key) or self._new_worker()
        answer = worker.ask(request)
        _worker.put_back(self._key, worker)
        return answer
