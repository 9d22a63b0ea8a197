"""Which spec repairs which. Only the false statement names the other, under `repair`."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from boundcheck.reports.header import Header, of_file
from boundcheck.theorems.errors import SpecError
from boundcheck.theorems.loading.loader import SUFFIX, load_text
from boundcheck.theorems.loading.lookup import catalogue, locate
from boundcheck.theorems.spec import Spec


def printed_versions(spec: Spec) -> list[Spec]:
    """The specs, in its folder or in the catalogue, that name `spec` as their repair."""
    own = Header(spec.id, spec.path, spec.text)
    found = []
    for header in neighbours([own]):
        if Path(header.repair).name.startswith(spec.id) and named(header.repair, header, [own]) is not None:
            with suppress(SpecError):
                found.append(load_text(header.text, header.id, header.path))
    return found


def falsity(false: Spec | Header) -> str:
    """Completes "It repairs X, which is …". Only a statement with an erratum was printed by somebody."""
    return "false as printed" if false.erratum else "expected to be refuted"


def neighbours(headers: Sequence[Header]) -> list[Header]:
    """The other specs that name a repair, in the folders of these and in the catalogue."""
    folders = dict.fromkeys(Path(header.path).parent for header in headers if header.path)
    paths = [path for folder in folders for path in sorted(folder.glob(f"[!.]*{SUFFIX}"))]
    own = {header.file for header in headers}
    copies = {(header.id, header.text) for header in headers}  # each counts once
    found = []
    for header in map(of_file, [*paths, *catalogue().values()]):
        if header.repair and header.file not in own and (header.id, header.text) not in copies:
            copies.add((header.id, header.text))
            found.append(header)
    return found


def named(name: str, by: Header, among: Sequence[Header]) -> int | None:
    """The position of the spec that `by` means by `name`: that file, or else an unchanged copy of it."""
    try:
        meant = of_file(locate(name, by.path))
    except SpecError:  # it may still have been checked from another folder
        namesakes = [n for n, header in enumerate(among) if header.id == name]
        return namesakes[0] if len(namesakes) == 1 else None
    namesakes = [n for n, header in enumerate(among) if header.id == meant.id]
    same = [n for n in namesakes if among[n].file == meant.file]
    return next(iter(same or [n for n in namesakes if among[n].text == meant.text]), None)
