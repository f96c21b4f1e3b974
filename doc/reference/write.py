"""Usage: write.py FOLDER. Writes c.md from the headers, and python.md from the module's docstrings."""

import inspect
import re
import sys
from pathlib import Path
from typing import Any, Iterator

import mrnprk

HEADERS = Path(__file__).parents[2] / "lib" / "include"
SCAFFOLDING = r'#ifdef __cplusplus\n.*\n#endif\n|#ifndef MRNPRK_\w+_H\n.*\n|#include .*\n|#endif\n\Z'


def prose(comment: str) -> str:
    text = " ".join(re.sub(r"\n \*(?!/)", "\n", comment)[2:-2].split())
    return re.sub(r"([*<_])(?=[^`]*(?:`[^`]*`[^`]*)*$)", r"\\\1", text)


def header(path: Path) -> Iterator[str]:
    """A comment at the start of a line is a paragraph, and what stands between two is code."""
    yield f"## {path.relative_to(HEADERS)}"
    text = re.sub(SCAFFOLDING, "", path.read_text(encoding="utf-8"))
    for n, piece in enumerate(re.split(r"^(/\*.*?\*/)", text, flags=re.MULTILINE | re.DOTALL)):
        if n % 2:
            yield prose(piece)
        elif piece.strip():
            yield f"```c\n{piece.strip()}\n```"


def parameters(function: Any) -> str:
    signature = inspect.signature(function)
    plain = [p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"]
    return str(inspect.Signature(plain))


def entry(name: str, thing: Any, level: str) -> Iterator[str]:
    called = inspect.isfunction(thing) or inspect.ismethod(thing)
    yield f"{level} `{name}{parameters(thing) if called else ''}`"
    if thing.__doc__:
        yield f"```text\n{inspect.cleandoc(thing.__doc__)}\n```"
    for member in vars(thing) if inspect.isclass(thing) else ():
        value = getattr(thing, member)
        if member == "__init__":
            yield from entry(name, value, "###")
        elif not member.startswith("_") and (callable(value) or hasattr(value, "__get__")):
            yield from entry(f"{name}.{member}", value, "###")


def main(folder: Path) -> None:
    c = ["# C reference", "Made from the headers. [The C interface](../manual/library.md) has the rules."]
    for path in sorted(HEADERS.glob("mrnprk/*.h")) + [HEADERS / "mrnprk_petsc.h"]:
        c += header(path)
    python = ["# Python reference", "Made from the docstrings. [Python](../manual/python.md) is the way in."]
    for name in sorted([*mrnprk.__all__, "Solver"], key=str.lower):
        python += entry(name, getattr(mrnprk, name), "##")
    for name, parts in ("c.md", c), ("python.md", python):
        (folder / name).write_text("\n\n".join(parts) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
