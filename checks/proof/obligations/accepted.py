"""The outcome of checking a proof, and a record of the accepted ones, so that citing one costs nothing."""

from dataclasses import dataclass, replace

from boundcheck.checks.proof.kernel.certificate import Finder
from boundcheck.checks.proof.obligations.goals import Obligation
from boundcheck.theorems.errors import SpecError
from boundcheck.theorems.loading.loader import load_file
from boundcheck.theorems.loading.lookup import locate
from boundcheck.theorems.spec import Spec

_MOST_RECORDED = 128


@dataclass(frozen=True)
class Source:
    """The spec that a name under `uses` stood for."""

    name: str
    beside: str | None  # the file that cites it
    spec: Spec

    @property
    def is_unchanged(self) -> bool:
        try:
            return load_file(locate(self.name, self.beside)) == self.spec
        except SpecError:
            return False


@dataclass(frozen=True)
class CheckedProof:
    obligations: list[Obligation]
    trusted: frozenset[str]  # the rules in its certificates and under `uses`, and those of what it cites
    sources: list[Source]  # what it cites, and what they cite in turn
    fault: str  # what could not be shown; empty if the proof is accepted

    @property
    def cited(self) -> list[str]:
        return list(dict.fromkeys(source.spec.id for source in self.sources))


_recorded: list[tuple[Spec, Finder, CheckedProof]] = []


def record(spec: Spec, finder: Finder, proof: CheckedProof) -> None:
    """Its obligations are large, and are not kept."""
    if not proof.fault:
        _recorded.append((spec, finder, replace(proof, obligations=[])))
        del _recorded[:-_MOST_RECORDED]


def recalled(spec: Spec, finder: Finder, citing: tuple[str, ...]) -> CheckedProof | None:
    """Only of an equal spec, and only while every file that the proof rests on is as it was."""
    for earlier, its_finder, proof in _recorded:
        is_same = its_finder is finder and earlier == spec
        if is_same and all(one.is_unchanged and one.spec.text not in citing for one in proof.sources):
            return proof
    return None


def forget() -> None:
    _recorded.clear()
