"""Writes docs/commands.md and docs/parameters.md from the built executables' own help."""

import os
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).parent.parent
INSTALLED = ROOT / "install" / "semg_hand"
NODES = ("driver", "preprocessor", "classifier", "joint_commander", "console")
ORIGIN = "`scripts/with-ros python3 scripts/reference.py` writes this page from `--help`, and a test keeps it true."


def help_of(executable: Path, *words: str) -> str:
    text = subprocess.check_output([executable, *words, "-h"], text=True, env={**os.environ, "COLUMNS": "120"})
    return "\n".join(line.rstrip() for line in text.splitlines())


def commands(*words: str) -> Iterator[str]:
    text = help_of(INSTALLED / "bin" / "semg", *words)
    yield f"## {' '.join(['semg', *words])}\n\n```text\n{text}\n```"
    listed = re.search(r"^Commands:\n(.*?)\n\n", text, re.S | re.M)
    for name in re.findall(r"^  (\w+)", listed[1] if listed else "", re.M):
        if name != "help":
            yield from commands(*words, name)


def parameters() -> Iterator[str]:
    tables = {node: help_of(INSTALLED / "lib" / "semg_hand" / node).splitlines()[2:] for node in NODES}
    common = [line for line in tables[NODES[0]] if all(line in table for table in tables.values())]
    yield "## Every node\n\n" + "\n".join(common)
    for node, table in tables.items():
        yield f"## {node}\n\n" + "\n".join(common[:2] + [line for line in table if line not in common])


def pages() -> dict[Path, str]:
    return {
        ROOT / "docs" / f"{title.lower()}.md": "\n\n".join([f"# {title}", ORIGIN, *sections]) + "\n"
        for title, sections in (("Commands", commands()), ("Parameters", parameters()))
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text)
