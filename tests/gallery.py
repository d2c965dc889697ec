"""Writes doc/gallery.md, and runs the named examples, or all, for their pictures in doc/gallery."""
import base64
import json
import re
import struct
import subprocess
import sys
import tempfile
import time
import zlib
from pathlib import Path

import numpy as np

from driver import EXAMPLES, ROOT, RUNNER

HEADING = """# Gallery

`./dev gallery` writes this page from the examples in `prm/`. Each picture shows the first field, from dark for its
least value to yellow for its largest. A 2D run is shown at its last time, and a 1D run over x (across) and t (upward).
An eigenproblem shows its first mode, and a branch its diagram, dashed where it is unstable.
"""
EQUATION_KEYS = ("Equations", "Weak form", "Energy", "Flow", "Sigma", "Flux", "Coefficients", "Velocity")
SCRIPT = (ROOT / "framework/share/report/pictures.js").read_text()
COLOURS = np.array(json.loads(re.search("const mapColours = (.*?);", SCRIPT, re.S)[1]))


def picture_of(example):
    return f"gallery/{example.parent.name}-{example.stem}.png"


def entry(example):
    text = re.sub(r"\\\n *", "", example.read_text())
    introduction = " ".join(line[2:] for line in text.partition("\n#\n")[0].splitlines())
    settings = [f"{key} = {value}" for key, value in re.findall(r"^ *set ([\w ]+) = (.*)", text, re.M)
                if key in EQUATION_KEYS]
    code = "".join(f"    {line}\n" for line in [*settings, f"./dev run {example.relative_to(ROOT)}"])
    plain = re.sub(r"([*_<\[])", r"\\\1", introduction)
    return f"### {example.stem}\n\n![]({picture_of(example)})\n\n{plain}\n\n{code}"


def page():
    parts = [HEADING]
    for line in subprocess.check_output([RUNNER, "list"], text=True).splitlines():
        plugin, summary = line.split(maxsplit=1)
        parts.append(f"## {plugin}\n\n    {summary}\n")
        parts += [entry(example) for example in EXAMPLES if example.parent.name == plugin]
    return "\n".join(parts)


def shades_of_film(film):
    """A report's PNG has one chunk of data, in which each row is the difference from the one above."""
    png = base64.b64decode(film["pictures"][-1]["png"])
    width, height = struct.unpack(">II", png[16:24])
    rows = np.frombuffer(zlib.decompress(png[41:-16]), np.uint8).reshape(height, width + 1)
    stride = round(np.sqrt(width * height / 50_000))
    return np.cumsum(rows[:, 1:], axis=0, dtype=np.uint8)[::stride, ::stride]


def shades_of_curves(curves, width=270, height=140):
    def densely(values):
        return np.interp(np.linspace(0, len(values) - 1, 20 * width), range(len(values)), values)

    def pixels(values, count):
        if np.ptp(values) <= 1e-9 * np.abs(values).max():
            return np.full(len(values), count // 2)
        return ((values - values.min()) / np.ptp(values) * (count - 2)).astype(int)

    x, y = (np.concatenate([densely(curve[axis]) for curve in curves]) for axis in "xy")
    rows, columns = pixels(-y, height), pixels(x, width)
    is_solid = np.repeat([curve["style"] != "dashed" for curve in curves], 20 * width)
    is_drawn = is_solid | (columns % 10 < 6)
    shades = np.zeros((height, width), np.uint8)
    for offset in (0, 1):
        shades[rows[is_drawn] + offset, columns[is_drawn]] = 100
    return shades


def png_of(shades):
    """In 64 colours, which keeps the files small. Shade 0 is white."""
    levels = np.linspace(0, len(COLOURS) - 1, 64)
    palette = np.array([np.interp(levels, range(len(COLOURS)), part) for part in COLOURS.T], np.uint8).T
    indices = np.pad(np.where(shades > 0, shades // 4, 64), ((0, 0), (1, 0))).astype(np.uint8)
    chunks = [b"IHDR" + struct.pack(">II5B", *shades.shape[::-1], 8, 3, 0, 0, 0),
              b"PLTE" + palette.tobytes() + b"\xff" * 3, b"IDAT" + zlib.compress(indices.tobytes(), 9), b"IEND"]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks)


def draw(example):
    start = time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([RUNNER, "run", example, "--output", folder, "--quiet"], check=True, capture_output=True)
        report = (Path(folder) / "report.html").read_text()
    _, items = json.loads("[" + report.rpartition("\nshow(")[2].partition(");</script>")[0] + "]")
    films, plots = ([item for item in items if item["kind"] == kind] for kind in ("film", "plot"))
    lines = [[curve for curve in plot["curves"] if curve["style"] != "dots"] for plot in plots]
    if "set Solve for = branch" in example.read_text():
        shades = shades_of_curves(lines[0])
    else:
        shades = shades_of_film(films[0]) if films else shades_of_curves(next(filter(None, lines))[:1])
    (ROOT / "doc" / picture_of(example)).write_bytes(png_of(shades))
    print(f"{example.relative_to(ROOT)}: {time.monotonic() - start:.1f} s", flush=True)


if __name__ == "__main__":
    (ROOT / "doc/gallery").mkdir(exist_ok=True)
    (ROOT / "doc/gallery.md").write_text(page())
    for chosen in [Path(name).resolve() for name in sys.argv[1:]] or EXAMPLES:
        draw(chosen)
