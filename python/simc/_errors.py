"""What can go wrong. Every exception can be pickled, so that it can come back from another process."""

from dataclasses import dataclass, fields
from typing import Any, NamedTuple


class Error(Exception):
    """The base of simc's own exceptions. By itself, it is a bug in simc or a run that was killed."""


class ModelWarning(UserWarning):
    """A warning about a model, a table or a run."""


@dataclass(frozen=True)
class Diagnostic:
    """An error or a warning in a source or a table. As a string, it is what the command would print."""

    severity: str
    file: str
    line: int
    column: int
    message: str
    notes: list[str]
    help: list[str]
    text: str

    def __str__(self) -> str:
        return self.text


class CompileError(Error):
    """The model has errors. `diagnostics` has all of them, and its warnings."""

    def __init__(self, text: str, diagnostics: list[Diagnostic]) -> None:
        super().__init__(text, diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return str(self.args[0])


class Place(NamedTuple):
    """In a source. Lines and columns count from 1."""

    file: str
    line: int
    column: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"


class Fault(Error):
    """The model did something that has no meaning, such as dividing by zero.

    `type` and `id` name the object, or are "Scenario" and 0 outside any. `object` has both, as in "Person 3".
    """

    def __init__(self, text: str, message: str, place: Place, type: str, id: int, iteration: int) -> None:
        super().__init__(text, message, place, type, id, iteration)
        self.message = message
        self.place = place
        self.type = type
        self.id = id
        self.object = f"{type} {id}"
        self.iteration = iteration

    def __str__(self) -> str:
        return str(self.args[0])


def diagnostics_of(reply: dict[str, Any]) -> list[Diagnostic]:
    return [Diagnostic(*(found[field.name] for field in fields(Diagnostic))) for found in reply["diagnostics"]]


def system_error(text: str) -> Exception:
    return MemoryError(text) if "not enough memory" in text else OSError(text)


def exception_of(reply: dict[str, Any]) -> Exception:
    error, diagnostics = reply["error"], diagnostics_of(reply)
    text = error["text"] or "\n".join(map(str, diagnostics)).rstrip()
    match error["kind"]:
        case "program":
            return CompileError(text, diagnostics)
        case "fault":
            file, line, column = error["place"].rsplit(":", 2)
            return Fault(text, error["message"], Place(file, int(line), int(column)), *error["actor"])
        case "usage":
            return ValueError(text)
        case "system":
            return system_error(text)
    return Error(text)
