"""Many instances, on a local pool or a Dask cluster, with results that can be resumed.

The names below are those that `reductions` runs sweeps with.
"""

from satverify.batch import stages
from satverify.batch.exporting import export
from satverify.batch.journal import Record
from satverify.batch.outcomes import Judge, Turn, recorded_rules, undecided_record, verified, verify_outcomes
from satverify.batch.runner import Job, Plan, run

__all__ = [
    "Job",
    "Judge",
    "Plan",
    "Record",
    "Turn",
    "export",
    "recorded_rules",
    "run",
    "stages",
    "undecided_record",
    "verified",
    "verify_outcomes",
]
