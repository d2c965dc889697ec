"""Prints doc/parameters.md."""
import subprocess
from collections import Counter

from driver import ROOT, RUNNER

HEADING = """# Parameter reference

`./dev reference` writes this page from `galerkit describe PLUGIN --format markdown`.
[Parameter files](parameter-files.md) gives the syntax and the formula language.

## Shared keys

These keys mean the same in several plugins. Each plugin's section names those that it takes, and lists its own.
"""


def key_of(row):
    return row.split("|")[1].strip()


def described(plugin):
    """The heading with the summary, the head of the table, and its rows."""
    text = subprocess.check_output([RUNNER, "describe", plugin, "--format", "markdown"], text=True)
    introduction, _, table = text.rpartition("\n\n")
    return introduction, table.splitlines()[:2], table.splitlines()[2:]


def reference():
    plugins = [described(folder.name) for folder in sorted((ROOT / "plugins").iterdir())]
    counts = Counter(row for _, _, rows in plugins for row in rows)
    shared = {}  # The most common wording of each key.
    for row, count in counts.most_common():
        if count >= 3:
            shared.setdefault(key_of(row), row)
    sections = list(dict.fromkeys(key_of(row).rpartition("/")[0] for row in counts))
    common = sorted((row for row in counts if row in shared.values()),
                    key=lambda row: sections.index(key_of(row).rpartition("/")[0]))
    lines = [HEADING, *plugins[0][1], *common]
    for introduction, head, rows in plugins:
        taken = ", ".join(key_of(row) for row in rows if row in common)
        own = [row for row in rows if row not in common]
        lines += ["", introduction, "", f"[Shared keys](#shared-keys): {taken}.", "", *head, *own]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(reference(), end="")
