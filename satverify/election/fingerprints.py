"""What names a question in a certificate or a checkpoint."""

import hashlib
import json

from satverify.election.model import Election
from satverify.support.bits import Ints


def fingerprints(election: Election, winners: Ints) -> tuple[str, str]:
    """SHA-256 of the election as it was read, whatever file it came from, and of the outcome."""
    columns = election.columns
    numbers = [array.tolist() for array in (election.counts, columns.round, columns.candidate)]
    digest = hashlib.sha256(
        json.dumps([election.voters, election.rounds, election.candidates, *numbers]).encode()
    )
    digest.update(columns.bits.tobytes())
    return digest.hexdigest(), hashlib.sha256(json.dumps(winners.tolist()).encode()).hexdigest()
