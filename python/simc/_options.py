"""Python's values as the command line's. simc itself checks them."""

import contextlib
import enum
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import pyarrow

Path: TypeAlias = str | os.PathLike[str]
# A path, or a pandas, Polars or Arrow table, or a dictionary of columns.
Table: TypeAlias = Any
# A bool, a number or an enum's name; NumPy's too.
Value: TypeAlias = Any


def plain(value: Value) -> Value:
    return value.tolist() if hasattr(value, "tolist") else value


def is_list(value: Value) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def spell(value: Value) -> str:
    value = plain(value)
    return value.name if isinstance(value, enum.Enum) else str(value)


def spell_list(values: Value) -> str:
    return ",".join(map(spell, values)) if is_list(plain(values)) else spell(values)


def items(option: str, mapping: Mapping[str, Value] | None) -> Iterable[tuple[str, Value]]:
    if mapping is not None and not hasattr(mapping, "items"):
        raise ValueError(f"`{option}` takes a dictionary, not {mapping!r}")
    return [] if mapping is None else mapping.items()


def settings(name: str, value: Value, dimensions: Sequence[Sequence[str] | int | None]) -> Iterator[str]:
    """A list sets each element of an array."""
    if not (dimensions and is_list(plain(value))):
        yield f"{name}={spell(value)}"
        return
    elements, first = list(value), dimensions[0]
    labels = first if isinstance(first, Sequence) else range(len(elements) if first is None else first)
    if len(labels) != len(elements):
        raise ValueError(f"`{name}` has {len(labels)} elements, not {len(elements)}")
    for label, element in zip(labels, elements, strict=True):
        yield from settings(f"{name}[{label}]", element, dimensions[1:])


def as_arrow(table: Table) -> pyarrow.Table:
    if not hasattr(table, "reset_index"):
        return pyarrow.table(table)
    # An index of pandas's own numbers the rows, and any other labels them.
    has_labels = any(table.index.names) or table.index.dtype.kind != "i"
    frame = table.reset_index() if has_labels or table.ndim == 1 else table
    return pyarrow.Table.from_pandas(frame.rename(columns=str), preserve_index=False)


class Files(contextlib.ExitStack):
    """Gives tables a path for as long as it is open."""

    def path_of(self, name: str, table: Table) -> str:
        if isinstance(table, str | os.PathLike):
            return os.path.join(os.getcwd(), table)
        import pyarrow.parquet

        path = os.path.join(self.enter_context(tempfile.TemporaryDirectory()), "table.parquet")
        try:
            pyarrow.parquet.write_table(as_arrow(table), path)
        except (TypeError, ValueError, pyarrow.ArrowNotImplementedError) as error:
            raise ValueError(f"`{name}` is neither a path nor a table: {error}") from None
        return path
