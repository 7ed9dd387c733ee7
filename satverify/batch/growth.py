"""A results file may grow: by higher limits, further rules and further axioms. No verdict ever changes."""

import math
from typing import Any

from satverify.results import Verdict
from satverify.support.errors import InputError, quote

Record = dict[str, Any]

_LIMITS = "time_limit", "work_limit", "memory_limit"
_LISTS = "axioms", "rules"  # an empty one stands for a default, which is no part of any other
_MERGED = "certificates", "outcomes"


def check(theirs: Record, ours: Record) -> None:
    """Refuse the options of a line unless ours are the same, or have only grown."""
    for key in sorted(theirs.keys() | ours.keys(), key=lambda key: (key == "own_rules", key)):
        old, new = theirs.get(key), ours.get(key)
        if old == new or _has_grown(key, old, new, theirs):
            continue
        if key == "own_rules":
            raise InputError(
                "these results were made with other rules of your own, or before you changed one; "
                "write to another file"
            )
        advice = "use the same options"
        if key in (*_LIMITS, *_LISTS):
            advice += ", a higher limit," if key in _LIMITS else f", those and further {key}," * bool(old)
        if isinstance(old, dict) and isinstance(new, dict):
            key = min(name for name in old | new if old.get(name) != new.get(name))
            old, new = old.get(key), new.get(key)
        raise InputError(
            f"these results were made with {key} = {quote(old)}, not {quote(new)}; {advice} or another --out"
        )


def _has_grown(key: str, old: Any, new: Any, theirs: Record) -> bool:
    if key in _LIMITS:
        return _limit(old) <= _limit(new)
    if key in _LISTS:
        return bool(old) and isinstance(old, list) and all(name in (new or ()) for name in old)
    if key in ("own_rules", "outside") and isinstance(old := old or {}, dict):
        labels = [*old, *theirs.get("rules", ())] if key == "own_rules" else old
        return all(old.get(label) == (new or {}).get(label) for label in labels)
    return False


def _limit(value: Any) -> float:
    return value if isinstance(value, int | float) else math.inf


def standing(record: Record, ours: Record) -> list[Record]:
    """The results of a line that need no second try. With a higher limit, what was left open gets one."""
    higher = any(_limit(record["options"].get(key)) < _limit(ours.get(key)) for key in _LIMITS)
    if not higher and not record.get("crashed"):
        return list(record["results"])
    needs_proof = "certificates" in ours
    return [r for r in record["results"] if is_decided(r) and ("certificate" in r or not needs_proof)]


def is_decided(result: Record) -> bool:
    """Whether it has a verdict."""
    return bool(result["verdict"] != Verdict.UNKNOWN)


def key_of(result: Record) -> tuple[str, str]:
    """Its rule, or "" for the election's own outcome, and its axiom."""
    return result.get("rule") or "", result["axiom"]


def merged(earlier: Record, later: Record, blank: list[Record]) -> Record:
    """The line that replaces an earlier one. `blank` has an unknown result for all that is asked now."""
    results = {key_of(result): result for result in (*blank, *earlier["results"])}
    kept = {key_of(result) for result in earlier["standing"]}
    for new in later.get("results", ()):
        if is_decided(new) or not (is_decided(results[key_of(new)]) or key_of(new) in kept):
            results[key_of(new)] = new
    gone = "version", "file", "options", "standing", "error", "crashed"
    line = {key: value for key, value in earlier.items() if key not in gone} | later
    line |= {key: earlier.get(key, {}) | later[key] for key in _MERGED if key in later}
    if rejected := [*earlier.get("rejected", ()), *later.get("rejected", ())]:
        line["rejected"] = list(dict.fromkeys(rejected))
    return line | {"results": list(results.values())}
