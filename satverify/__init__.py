"""Was this sequence of decisions proportional, and if not, who was short-changed?

In a temporal election, voters approve candidates in each of several rounds, and one candidate wins each
round. Read one with `load` or build an `Election`, and then `verify` or `audit` its outcome.

Examples:
    >>> election = satverify.Election([[["park"]] * 2, [["road"]] * 2], voters=["Ann", "Bo"])
    >>> satverify.verify(election, ["road", "road"]).witness.voters
    ('Ann',)

The names in `__all__` are the whole public interface. Modules inside the package may change at any time.
"""

import importlib
import typing

from satverify.support import starting

if typing.TYPE_CHECKING:
    from satverify.auditing.advice import advise
    from satverify.auditing.result import Audit
    from satverify.auditing.run import audit
    from satverify.findings.advice import Advice

with starting.importing():
    from satverify.axioms import Axiom
    from satverify.axioms.definitions import Group, agreement, demand, is_witness, satisfaction
    from satverify.batch.verification import verify_batch
    from satverify.certificates.checker import Checked, check
    from satverify.certificates.dimacs import decode, encode
    from satverify.certificates.document import Certificate
    from satverify.certificates.writer import Certified, certify
    from satverify.comparing.result import Comparison
    from satverify.comparing.run import compare
    from satverify.counterexamples.result import Counterexample
    from satverify.counterexamples.search import counterexample
    from satverify.election import Election
    from satverify.election.parts import select
    from satverify.engines.search.native import compile_search
    from satverify.findings.batch import BatchSummary
    from satverify.formats.info import describe
    from satverify.formats.outcomes import load_outcome
    from satverify.formats.own.writing import save
    from satverify.formats.reading import load, save_recipe
    from satverify.many.results import ManyResults
    from satverify.many.run import verify_many
    from satverify.margin import margin, margin_all
    from satverify.report.page import write_report
    from satverify.results import Margin, Result, Verdict
    from satverify.rules.adversary import defeat
    from satverify.rules.electing import Elected, elect
    from satverify.support.errors import InputError, InternalError, Interrupted
    from satverify.support.version import __version__
    from satverify.verify import verify, verify_all

__all__ = [
    "Advice",
    "Audit",
    "Axiom",
    "BatchSummary",
    "Certificate",
    "Certified",
    "Checked",
    "Comparison",
    "Counterexample",
    "Elected",
    "Election",
    "Group",
    "InputError",
    "InternalError",
    "Interrupted",
    "ManyResults",
    "Margin",
    "Result",
    "Verdict",
    "__version__",
    "advise",
    "agreement",
    "audit",
    "certify",
    "check",
    "compare",
    "compile_search",
    "counterexample",
    "decode",
    "defeat",
    "demand",
    "describe",
    "elect",
    "encode",
    "is_witness",
    "load",
    "load_outcome",
    "margin",
    "margin_all",
    "satisfaction",
    "save",
    "save_recipe",
    "select",
    "verify",
    "verify_all",
    "verify_batch",
    "verify_many",
    "write_report",
]

# Importing these would add a tenth to the time of a quick verdict.
_LATER = {
    "advise": "auditing.advice",
    "Advice": "findings.advice",
    "audit": "auditing.run",
    "Audit": "auditing.result",
}

if not typing.TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _LATER:
            raise AttributeError(f"module 'satverify' has no attribute {name!r}")
        with starting.importing():
            return getattr(importlib.import_module(f"satverify.{_LATER[name]}"), name)

    def __dir__() -> list[str]:
        return [*globals(), *_LATER]
