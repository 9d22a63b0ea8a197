"""A spec and its proof as a document for pdflatex, with only the packages of a basic installation."""

import re
from collections.abc import Iterator

from boundcheck.checks.result import Identity, Obligation, ProofReport
from boundcheck.reports import proof_text
from boundcheck.reports.latex_text import escaped
from boundcheck.reports.repairs import falsity, printed_versions
from boundcheck.reports.statement import Phrase, Section, outline, statement
from boundcheck.reports.typeset import latex
from boundcheck.reports.wording import NOTATION, counted
from boundcheck.theorems.spec import Spec

_PREAMBLE = r"""\documentclass[11pt]{article}
\usepackage[margin=25mm]{geometry}
\usepackage{amsmath,amssymb}
\DeclareFontFamily{U}{wncy}{}
\DeclareFontShape{U}{wncy}{m}{n}{<->wncyr10}{}
\newcommand{\cyrillic}[1]{{\usefont{U}{wncy}{m}{n}\symbol{#1}}}
\setlength{\parindent}{0pt}
\setlength{\parskip}{5pt}
\setlength{\lineskip}{5pt}
\setlength{\lineskiplimit}{3pt}
\begin{document}
\raggedright"""


def _phrase(parts: Phrase) -> str:
    return "".join(escaped(p) if isinstance(p, str) else rf"$\displaystyle {latex(p)}$" for p in parts)


def _written(line: str) -> str:
    return _phrase(proof_text.line(line))


def _sections(sections: list[Section]) -> Iterator[str]:
    if sections:
        yield r"\begin{list}{}{\leftmargin=24mm \labelwidth=22mm \labelsep=2mm \itemsep=0pt}"
        for label, phrases in sections:
            yield rf"\item[\textbf{{{label}}}\hfill] " + "\\par\n".join(map(_phrase, phrases))
        yield r"\end{list}"


def as_latex(spec: Spec, proof: ProofReport | None) -> str:
    blocks = [_PREAMBLE, rf"{{\Large\bfseries {escaped(spec.title)}\par}}"]
    blocks += [rf"\textit{{{escaped(spec.source)}}}"] if spec.source else []
    if spec.expect == "refuted":
        repair = f" The repair is {escaped(spec.repair)}." if spec.repair else ""
        blocks.append(rf"\textbf{{{falsity(spec).capitalize()}.}} {escaped(spec.erratum)}{repair}")
    for false in printed_versions(spec):
        blocks.append(rf"\textbf{{It repairs}} {escaped(false.id)}, which is {falsity(false)}.")
    blocks += [rf"\textbf{{Unlike its source:}} {escaped(spec.differs)}"] if spec.differs else []
    blocks += [r"\subsection*{Statement}", "\n".join(_sections(statement(spec))), escaped(spec.note)]
    if spec.proof:
        title = "Proof" if proof and proof.accepted else "Attempted proof"
        blocks += [rf"\subsection*{{{title}}}", "\n".join(_sections(outline(spec)))]
        blocks += _proof(proof) if proof else ["This proof has not been checked."]
    blocks += [rf"\medskip{{\footnotesize {escaped(NOTATION)}\par}}", r"\end{document}"]
    # TeX reads a line into a buffer of fixed size.
    document = re.sub(r"(.{200,}?) ", "\\1\n", "\n\n".join(filter(None, blocks)))
    return re.sub(r"(.{1000,}?\})(?=\\|\{)", "\\1%\n", document) + "\n"


def _proof(proof: ProofReport) -> Iterator[str]:
    if not proof.accepted:
        yield rf"\textbf{{Not accepted:}} {escaped(proof.message)}"
    main, minor = proof_text.central(proof.obligations)
    for obligation in main:
        yield from _obligation(obligation)
    if minor:
        yield rf"\textbf{{{counted(len(minor), 'side condition').capitalize()}}}, all closed:"
        yield ";\\quad\n".join(_phrase(proof_text.stated(one)) for one in minor) + "."
    for label, names in (("Taken on trust", proof.trusted), ("Cited", proof.cited)):
        if names:
            yield rf"\textbf{{{label}:}} {escaped(', '.join(names))}."


def _obligation(obligation: Obligation) -> Iterator[str]:
    closed = obligation.status == "closed"
    how = proof_text.ENGINES.get(obligation.engine, obligation.status) if closed else obligation.status
    yield rf"\medskip\textbf{{{escaped(obligation.name)}}} ({escaped(how)})\par\nopagebreak"
    yield _phrase(proof_text.stated(obligation))
    yield escaped(obligation.message)
    if values := proof_text.values(obligation):
        yield f"It fails where {', '.join(f'{_written(name)} = {escaped(value)}' for name, value in values)}."
    for purpose, identity in proof_text.identities(obligation):
        yield "\n".join(_identity(purpose, identity))
    yield escaped(proof_text.finish(obligation))


def _identity(purpose: Phrase, identity: Identity) -> Iterator[str]:
    items = [
        rf"\item \textit{{{escaped(term.name)}}}, with weight {_written(term.weight)}:"
        rf"\quad {_written(term.statement)}"
        for term in identity.terms
    ]
    if identity.remainder != "0":
        items.append(rf"\item \textit{{{proof_text.REMAINDER}}}:\quad {_written(identity.remainder)}")
    yield _phrase(purpose)
    yield from (r"\nopagebreak\begin{itemize}\itemsep=0pt", *items, r"\end{itemize}") if items else ()
