"""Builds each model and peer once, and gives the commands that run them."""

from functools import cache
from pathlib import PurePath

from catalogue import Model
from timing import output

COMPILERS = ["g++", "clang++-19"]
CPP_FLAGS = "-std=c++20 -O3 -march=native -fopenmp"


@cache
def executable(source: str) -> str:
    name = PurePath(source).stem
    output(f"simc -O2 -o {name} {source}")
    return f"./{name}"


def built(model: Model) -> str:
    return f"{executable(model.source)} {model.arguments}"


def run_at_once(model: Model, flags: str = "") -> str:
    return f"simc run {flags} {model.source} {model.arguments}"


@cache
def peer_executable(source: str, compiler: str, flags: str) -> str:
    name = f"{PurePath(source).name}-{compiler}"
    output(f"{compiler} {flags} -o {name} @bench/peers/{source}")
    return f"./{name}"


def peers(source: str, arguments: str, flags: str = CPP_FLAGS) -> list[str]:
    return [f"{peer_executable(source, compiler, flags)} {arguments}" for compiler in COMPILERS]
