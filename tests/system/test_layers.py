"""A layer includes only lower layers, and of those only the headers that they list or install."""
import re
from pathlib import Path, PurePosixPath

import pytest

from harness import ROOT


def listed_headers(folder):
    """The headers that the layer's CMakeLists.txt names, and the patterns that name none."""
    listing = re.search(r"\bHEADERS\s(.*?)(?:PUBLIC|PRIVATE|\))",
                        (folder / "CMakeLists.txt").read_text(), re.DOTALL)
    matches = {pattern: list(folder.glob(pattern + "**/*.hpp" * pattern.endswith("/")))
               for pattern in (listing[1].split() if listing else [])}
    return ({path for paths in matches.values() for path in paths},
            [pattern for pattern, paths in matches.items() if not paths])


def violations(root):
    layers = re.search(r"set\(REFUGIA_LAYERS\s([^)]*)\)",
                       (root / "CMakeLists.txt").read_text())[1].split()
    sources, installed = root / "src", root / "include" / "refugia"
    listed = set()
    for layer in layers:
        headers, unmatched = listed_headers(sources / layer)
        listed |= headers
        yield from (f"{layer} lists {pattern}, which does not exist" for pattern in unmatched)

    for base in sources, installed:
        for file in sorted(base.rglob("*.[ch]pp")):
            own = file.relative_to(base).parts[0]
            if own not in layers:
                yield f"{file.relative_to(root)} is in no layer"
                continue
            for name in re.findall(r'^\s*#\s*include\s*["<](.+?)[">]', file.read_text(),
                                   re.MULTILINE):
                parts = PurePosixPath(name).parts
                is_installed = parts[0] == "refugia"
                layer = parts[1] if is_installed else parts[0]
                where = f"{file.relative_to(root)} includes {name}"
                if ".." in parts:
                    yield f"{where} by a relative path"
                elif layer not in layers:
                    continue
                elif layers.index(layer) > layers.index(own):
                    yield f"{where}, but {layer} is not below {own}"
                elif base == installed and not is_installed:
                    yield f"{where}, which is not installed"
                elif layer != own and not is_installed and sources / name not in listed:
                    yield f"{where}, which {layer} does not list"


def test_the_sources_keep_to_their_layers():
    assert list(violations(ROOT)) == []


@pytest.mark.parametrize("file, line, complaint", [
    ("src/high/a.cpp", '"low/open.hpp"', None),
    ("src/high/a.cpp", '"low/folder/deep/inner.hpp"', None),
    ("src/high/a.cpp", '"refugia/low/public.hpp"', None),
    ("src/low/a.cpp", '"low/closed.hpp"', None),
    ("src/high/a.cpp", '"low/closed.hpp"', "does not list"),
    ("src/high/a.cpp", "<low/closed.hpp>", "does not list"),
    ("src/high/a.cpp", '"../low/closed.hpp"', "relative path"),
    ("src/low/a.cpp", '"refugia/high/public.hpp"', "not below"),
    ("include/refugia/low/a.hpp", '"low/open.hpp"', "not installed"),
    ("src/stray/a.cpp", "<vector>", "in no layer"),
])
def test_each_kind_of_violation_is_found(file, line, complaint):
    for name, text in {"CMakeLists.txt": "set(REFUGIA_LAYERS low high)",
                       "src/low/CMakeLists.txt": "refugia_layer(low HEADERS op*.hpp folder/)",
                       "src/high/CMakeLists.txt": "refugia_layer(high PUBLIC refugia_low)",
                       "src/low/open.hpp": "", "src/low/closed.hpp": "",
                       "src/low/folder/deep/inner.hpp": "", file: f"#include {line}\n"}.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
    found = list(violations(Path.cwd()))
    assert [complaint in message for message in found] == ([True] if complaint else [])
