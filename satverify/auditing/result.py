"""What `audit` returns."""

from collections.abc import Mapping
from typing import Any

from satverify.election.fingerprints import fingerprints
from satverify.findings.audit import AuditFindings
from satverify.report import words
from satverify.report.audit import opening, page, sentences, when
from satverify.results import json_fields
from satverify.support import files, tabular


class Audit(AuditFindings):
    """What an audit found. Its further attributes are the fields of `satverify audit --json`.

    Attributes:
        result: The `Result` for the whole election.
        findings: The opening findings, the strongest first. Each has a `kind`.
        ejr_plus: The verdict and the claim ratio under EJR+, for the whole and for the contested rounds.
        contested: The verdicts on the rounds that are contested at 10, 25 and 40 %.
        windows: The verdict on each window.
        baselines: How many windows fail in random orders of the rounds, and under a fair rule.
        topics: The verdict on each topic.
        groups: The figures of each party, or of each value of another attribute.
        members: The figures of each member.
    """

    @property
    def finding(self) -> str:
        """The main finding, in a few sentences."""
        return " ".join(opening.paragraphs(self))

    def to_dict(self) -> dict[str, Any]:
        """The audit as it stands in JSON output."""
        return {
            "finding": self.finding,
            "findings": [{"kind": each.kind, "text": sentences.said(each, self)} for each in self.findings],
            "ejr_plus": [each.to_dict() for each in self.ejr_plus],
            "results": [self.result.to_dict()],
            "outcome": list(self.election.outcome or ()),
            "least_approved": self.least_approved.value,
            **json_fields("claim", self.claim),
            "attribute": self.attribute,
            "groups": [group.to_dict() for group in self.groups],
            "windows": [window.to_dict() for window in self.windows],
            "prefixes": [prefix.to_dict() for prefix in self.prefixes],
            "stretches": [stretch.to_dict() for stretch in self.stretches],
            "rounds": list(self.election.rounds),
            "doubts": list(self.doubts),
            "cautions": opening.cautions(self) + words.about_seats(self.election),
            "turnout": self.turnout,
            "changes": self.changes,
            "contested": [each.to_dict() for each in self.contested],
            "baselines": [baseline.to_dict() for baseline in self.baselines],
            "topics": [topic.to_dict() for topic in self.topics],
            "members": [member.to_dict() for member in self.members],
        }

    def write_report(
        self,
        path: files.PathLike,
        *,
        title: str = "Proportionality audit",
        command: str | None = None,
        hashes: Mapping[str, str] | None = None,
    ) -> None:
        """Write the page: one file, with no scripts and no network use.

        It ends with how to reproduce it: the `command`, and the SHA-256 `hashes` of the files by their names.
        """
        fingerprint = fingerprints(self.election, self.election.winners(None))[0]
        page.write(self, path, title=title, command=command, hashes=hashes or {}, fingerprint=fingerprint)

    def _repr_html_(self) -> str:
        rows = [("finding", sentence) for sentence in opening.paragraphs(self)]
        return tabular.html_table("", ["", ""], rows + opening.weight(self) + when.tallies(self))
