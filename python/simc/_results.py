"""Joins the messages of `driver/src/formats/stream.rs` into a table."""

from typing import TypeAlias

import pyarrow
import pyarrow.ipc

# With, for each column, the number of any earlier batch that has it.
Message: TypeAlias = tuple[pyarrow.Buffer, list[int | None]]


def table_of(messages: list[Message]) -> pyarrow.Table:
    if not messages:
        return pyarrow.table({})
    schema = pyarrow.ipc.read_schema(messages[0][0])
    types, nulls = schema.types, pyarrow.null()
    columns: list[list[pyarrow.Array]] = [[] for _ in types]
    schemas = {}
    for message, earlier in messages[1:]:
        are_new = tuple(number is None for number in earlier)
        if are_new not in schemas:
            schemas[are_new] = pyarrow.schema(
                ("", it if new else nulls) for it, new in zip(types, are_new, strict=True)
            )
        batch = pyarrow.ipc.read_record_batch(message, schemas[are_new])
        for position, (chunks, number) in enumerate(zip(columns, earlier, strict=True)):
            chunks.append(batch.column(position) if number is None else chunks[number])
    return pyarrow.Table.from_arrays(list(map(pyarrow.chunked_array, columns, types)), schema=schema)
