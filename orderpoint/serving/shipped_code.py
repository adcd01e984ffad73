"""The code that goes with a logged model, and what it needs from a package index.

Orderpoint itself is never a requirement: an index may hold anything under that name. Nor is any
other package that was installed from a folder, a file or a repository.
"""

import ast
import re
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from importlib import metadata
from importlib.util import find_spec, resolve_name
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from orderpoint.serving import loader

LOADER = "orderpoint_loader"


@dataclass(frozen=True)
class ShippedCode:
    files: list[Path]
    requirements: list[str]


def ship_code(modules: Iterable[str], folder: Path) -> ShippedCode:
    """Write the loader and one archive into a new folder.

    Args:
        modules: Those of the model that are not Orderpoint's.
    """
    sources, distributions = _users_code(modules)
    folder.mkdir()
    files = [folder / f"{LOADER}.py", folder / loader.ARCHIVE]
    shutil.copyfile(loader.__file__, files[0])
    # Some build systems date every file 1970, which a zip cannot hold.
    with ZipFile(files[1], "w", ZIP_DEFLATED, strict_timestamps=False) as archive:
        for name, file in sorted((dict(_own_files()) | sources).items()):
            archive.write(file, name)
    return ShippedCode(files, _pinned([*_own_dependencies(), *distributions]))


def _own_files() -> Iterator[tuple[str, Path]]:
    for package in loader.PACKAGES:
        folder = Path(sys.modules[package].__path__[0])
        for file in folder.rglob("*"):
            inside = file.relative_to(folder.parent)
            if file.is_file() and not any(p.startswith((".", "__pycache__")) for p in inside.parts):
                yield inside.as_posix(), file


def _own_dependencies() -> list[str]:
    required = [line for line in metadata.requires("orderpoint") or [] if "extra ==" not in line]
    return [re.split(r"[^\w.-]", line)[0] for line in required]


def _pinned(distributions: Iterable[str]) -> list[str]:
    pins = set()
    for name in distributions:
        with suppress(metadata.PackageNotFoundError):  # it is for another system
            found = metadata.distribution(name)
            # An index has no local versions, such as 2.1+cpu.
            pins.add(f"{found.name.lower()}=={found.version.partition('+')[0]}")
    return sorted(pins)


def _users_code(modules: Iterable[str]) -> tuple[dict[str, Path], set[str]]:
    """Follow imports from these modules: the source files to ship, and the packages to require."""
    waiting, seen = list(modules), set()
    owners = metadata.packages_distributions() if waiting else {}
    sources: dict[str, Path] = {}
    distributions: set[str] = set()
    while waiting:
        module = waiting.pop()
        top = module.partition(".")[0]
        if module in seen or top in (*loader.PACKAGES, "__main__", *sys.stdlib_module_names):
            continue
        seen.add(module)
        if published := [name for name in owners.get(top, []) if _is_from_an_index(name)]:
            distributions.update(published)
            continue
        parent = module.rpartition(".")[0]
        waiting += [parent] if parent else []
        if (file := _source_file(module)) is not None:
            is_package = file.name == "__init__.py"
            sources[module.replace(".", "/") + ("/__init__.py" if is_package else ".py")] = file
            waiting += _imports(file, module if is_package else parent)
    return sources, distributions


def _is_from_an_index(name: str) -> bool:
    """An installer records itself, and also the place of anything that it took from elsewhere."""
    found = metadata.distribution(name)
    return bool(found.read_text("INSTALLER")) and not found.read_text("direct_url.json")


def _source_file(module: str) -> Path | None:
    """Where a module's source is, found without importing it."""
    top, *inner = module.split(".")
    try:
        spec = find_spec(top)
    except ValueError:  # it was made in memory
        return None
    if spec is None:
        return None
    places = [Path(folder, *inner) for folder in spec.submodule_search_locations or []]
    files = [place / "__init__.py" for place in places]
    files += [place.with_suffix(".py") for place in places] if inner else [Path(spec.origin or "")]
    return next((file for file in files if file.suffix == ".py" and file.is_file()), None)


def _imports(file: Path, package: str) -> Iterator[str]:
    """Whatever a file may import. A name that is taken from a module may be a module too."""
    with suppress(SyntaxError):  # then it was never imported either
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                with suppress(ImportError):
                    base = resolve_name("." * node.level + (node.module or ""), package)
                    yield from (base, *(f"{base}.{alias.name}" for alias in node.names))
