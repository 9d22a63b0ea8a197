"""Fails unless the installed package, which is not the checkout, holds every module, template and spec."""

import sys
import tomllib
from importlib import import_module
from pathlib import Path

import boundcheck
from boundcheck.theorems.loading.lookup import catalogue

checkout, installed = Path(sys.argv[1]).resolve(), Path(boundcheck.__file__).resolve().parent
if installed.is_relative_to(checkout):
    sys.exit(f"boundcheck was imported from the checkout: {installed}")

folders = tomllib.loads((checkout / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]["package-dir"]
files = [
    Path(*package.split("."), path.relative_to(checkout / folder))
    for package, folder in folders.items()
    for path in sorted((checkout / folder).rglob("*"))
    if path.is_file() and "__pycache__" not in path.parts
]
if missing := [str(file) for file in files if not (installed.parent / file).is_file()]:
    sys.exit(f"the wheel lacks {', '.join(missing)}: list them in pyproject.toml")

modules = [
    import_module(".".join(file.with_suffix("").parts).removesuffix(".__init__"))
    for file in files
    if file.suffix == ".py"
]
specs = [boundcheck.load(name) for name in catalogue()]
print(f"imported {len(modules)} modules and loaded {len(specs)} specs from the wheel")
