"""Prints doc/parameters.md."""
import subprocess

from driver import ROOT, RUNNER

HEADING = """# Parameter reference

`./dev reference` writes this page from `galerkit describe PLUGIN --format markdown`.
[Parameter files](parameter-files.md) gives the syntax and the formula language.
"""


def reference():
    pages = [subprocess.check_output([RUNNER, "describe", folder.name, "--format", "markdown"], text=True)
             for folder in sorted((ROOT / "plugins").iterdir())]
    return "\n".join([HEADING, *pages])


if __name__ == "__main__":
    print(reference(), end="")
