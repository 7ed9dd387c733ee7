"""A correction that is made by pointing, as reading options, and those options as sentences."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from satverify.formats.options import CHOICES, KINDS, LISTS, METAVARS, comma_list, flag
from satverify.formats.reading import complete
from satverify.formats.records import LAYOUTS
from satverify.support.errors import listing

Options = dict[str, Any]
Run = list[tuple[str, Any]]  # options with their values, as they stand side by side in a message

_OPTION = re.compile(r"""(--[a-z-]+)(?= |$|[;,.])(?: ('[^']*'|[^\s;]*[^\s;,.]))?""")
_BY_FLAG = {flag(key): key for key in KINDS}
# Whatever takes one of these roles loses the others.
_RIVALS = (
    "voter_column round_column candidate_column result_column date_column attribute_columns ignore_columns "
    "keep_columns",
    "header_row result_row ignore_rows keep_rows",
    "yea nay no_vote keep_values",
)
_SENTENCES = {
    "recipe": "Read the file as the saved corrections in {} say",
    "yea": "Take {} to mean yes",
    "nay": "Take {} to mean no",
    "no_vote": "Take {} to mean that no vote was cast",
    "keep_values": "Take {} as a choice of its own",
    "as_is": "Take every value as a choice of its own",
    "carried": "Take the result {} to mean that yes won",
    "lost": "Take the result {} to mean that no won",
    "voter_column": "Take the members' names from column {}",
    "round_column": "Take the names of the decisions from column {}",
    "candidate_column": "Take each row's one vote from column {}",
    "result_column": "Take the results from column {}",
    "date_column": "Take the dates from column {}",
    "weight_column": "Weigh each member by column {}",
    "namesake_column": "Tell members of one name apart by column {}",
    "attribute_columns": "Take column {} as a party or another fact, and not as votes",
    "ignore_columns": "Leave out column {}",
    "keep_columns": "Take column {} as votes",
    "header_row": "Take line {} as the headings",
    "header": "Take the first line as votes, and not as headings",
    "result_row": "Take the results from the row {}",
    "ignore_rows": "Leave out line {}",
    "keep_rows": "Take line {} as votes",
    "ignore_parts": "Leave out the part {}",
    "transpose": "Take each row as a decision, and each column as a member",
    "format wide": "Take each row as a member, and each column as a decision",
    "format transposed": "Take each row as a decision, and each column as a member",
    "format long": "Take each row as one vote",
    "seats": "Take the body to have {} seats",
    "order date": "Put the decisions in the order of their dates",
    "order file": "Keep the decisions in the order of the file",
    "date_order dmy": "Read dates with the day first",
    "date_order mdy": "Read dates with the month first",
    "repeats latest": "Count only a member's latest vote in a decision",
    "repeats all": "Count all of a member's votes in a decision",
    "repeats apart": "Keep repeated votes apart",
    "hidden read": "Read the hidden cells too",
    "hidden skip": "Leave out the hidden cells",
    "sheet": "Read the sheet {}",
    "separator": "Split a cell into several choices at {}",
    "encoding": "Read the text in the encoding {}",
    "where": "Read only the part with {}",
    "only_rounds": "Keep only the decisions with {}",
    "only_voters": "Keep only the members with {}",
    "drop_absent": "Leave out members who never vote",
    "voter_info": "Take facts about the members from {}",
    "round_info": "Take titles and results from {}",
}


def suggested(message: str, cells: Collection[str]) -> list[Run]:
    """The options that a doubt or a refusal offers. One that is only spoken of is followed by no value."""
    runs: list[Run] = []
    end = None
    for match in _OPTION.finditer(message):
        key = _BY_FLAG.get(match[1])
        pair: tuple[str, Any]
        if key is not None and KINDS[key] is bool:
            pair, stop = (key, key != "header"), match.end(1)
        elif key is not None and match[2] and _is_a_value(key, match[2], cells):
            pair, stop = (key, match[2][1:-1] if match[2][0] == "'" else match[2]), match.end()
        else:
            continue
        runs += [[]] * (match.start() != end)
        runs[-1], end = [*runs[-1], pair], stop + 1
    return runs


def _is_a_value(key: str, text: str, cells: Collection[str]) -> bool:
    known = {*CHOICES.get(key, ()), *LAYOUTS * (key == "format")}
    if re.fullmatch(r"'[^']*'|\d+", text) or text in known:
        return True
    return text not in ("and", "or") and all(part in cells for part in re.split(r"[,+]|!?=", text) if part)


def corrected(options: Options, run: Run) -> Options:
    """With these settings. A value of None takes an option away, and a list sets all of it."""
    given: Any = options
    options, whole = dict(options), dict[str, Any](complete(given) if "recipe" in options else {})
    for key, value in run:
        if value is None:
            options.pop(key, None)
            continue
        if METAVARS[key].endswith("=VALUE"):
            title, sign, wanted = re.split("(!?=)", value, maxsplit=1)
            value = {title + sign[:-1]: wanted}
        elif METAVARS[key] == "V,V" and isinstance(value, str):
            value = comma_list(value)
        elif METAVARS[key] in ("LINE", "N", "K") and isinstance(value, str):
            value = int(value)
        items = value if isinstance(value, list) else [value]
        for rival in next((names.split() for names in _RIVALS if key in names.split()), []):
            _take_from(options, whole, rival, set(map(str, items)))
        if key in LISTS and not isinstance(value, list):
            value = [*options.get(key, whole.get(key, ())), value]
        options[key] = value
    return {key: value for key, value in options.items() if value != []}


def _take_from(options: Options, whole: Mapping[str, Any], key: str, taken: set[str]) -> None:
    if key in LISTS and any(str(item) in taken for item in options.get(key, whole.get(key, ()))):
        options[key] = [item for item in options.get(key, whole.get(key, ())) if str(item) not in taken]
    elif key not in LISTS and str(options.get(key)) in taken:
        del options[key]


def sentence(key: str, value: Any) -> str:
    """What a setting does."""
    if isinstance(value, Mapping):
        value = [f"{title}={wanted}" for title, wanted in value.items()]
    items = value if isinstance(value, list) else [value]
    shown = listing(f"“{item}”" if isinstance(item, str) and not item.isdigit() else item for item in items)
    if value == "" and METAVARS[key] == "COLUMN":
        return f"Use no column as the {key.removesuffix('_column')}"
    usual = f"Set the {key.replace('_', ' ')} to {{}}"
    return _SENTENCES.get(f"{key} {value}", _SENTENCES.get(key, usual)).format(shown)


def plainly(message: str) -> str:
    """A message as a sentence, without the clauses that speak of the command line."""
    clauses = re.split(r"(?<=[;.]) ", message)
    text = " ".join(clause for clause in clauses if not _OPTION.search(clause)) or message
    first = text[0] if re.match(r"[^ ]*[.:/]", text) else text[0].upper()  # a file keeps its name
    return f"{first}{text[1:].rstrip(';.')}."
