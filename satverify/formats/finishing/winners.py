"""What the attributes of the rounds say of who won, and whether their totals fit the votes."""

from collections import Counter
from collections.abc import Mapping, Sequence

from satverify.election import Election
from satverify.election.details import Details
from satverify.formats.applying.given import attribute_of, result_title
from satverify.formats.applying.values import counted
from satverify.formats.options import ReadOptions, spelt
from satverify.formats.tables import cells
from satverify.formats.thresholds import BRIEF, FAR_AHEAD, FEW, GLANCE, MOST, NEARLY_ALL, SEVERAL
from satverify.formats.words import headers, results, vocabulary
from satverify.formats.words.contents import Contents
from satverify.formats.words.headers import hint
from satverify.formats.words.vocabulary import SIDES, Meaning
from satverify.support.errors import listing, plural, quote
from satverify.support.logs import doubt, notes

NOT_YET_DECIDED = "there is no result yet"


def sides_of(election: Election) -> tuple[str | None, str | None] | None:
    """The candidates for yes and no: as a table was read, or else by the names of at most two."""
    if election.sides is not None or len(election.candidates) > 2:
        return election.sides
    language = vocabulary.choose(dict.fromkeys(election.candidates, 1))
    named = {vocabulary.sense(name, language): name for name in election.candidates}
    both = len(named) == len(election.candidates) and named.keys() <= set(SIDES)
    return (named.get(Meaning.YES), named.get(Meaning.NO)) if both and named else None


class Winners:
    """What the words of a result say about the winner of a round."""

    def __init__(self, election: Election, options: ReadOptions) -> None:
        self.sides = dict(zip(SIDES, sides_of(election) or (), strict=False))
        self._candidates = {spell(n): n for spell in (str.casefold, str) for n in election.candidates}
        self._said = {text.casefold(): Meaning.YES for text in options.get("carried", ())}
        self._said |= {text.casefold(): Meaning.NO for text in options.get("lost", ())}
        self._language = vocabulary.choose({name: 1 for name in self.sides.values() if name})

    def side(self, text: str, *, plainly: bool = False) -> Meaning:
        """The side that won. With `plainly`, only if the text says nothing else."""
        if not self.sides or (said := self._said.get(text.casefold())):
            return said if self.sides and said else Meaning.UNKNOWN
        found, only = results.said(text)
        if found and (only or not plainly):
            return found
        voted = vocabulary.sense(text, self._language) or vocabulary.side_anywhere(text)
        return voted if voted in SIDES and not plainly else Meaning.UNKNOWN

    def knows(self, text: str) -> bool:
        """Whether a text names a winner."""
        return bool(self.side(text) or self._named(text))

    def _named(self, text: str) -> str | None:
        name = self._candidates.get(text) or self._candidates.get(text.casefold())
        return None if name in self.sides.values() and text.lstrip("-").isdigit() else name

    def winner(self, text: str) -> str | None:
        """The candidate. There is none if the text is not known, or if nobody ever voted for that side."""
        if text.casefold() not in self._said and (name := self._named(text)):
            return name
        return self.sides.get(self.side(text))


def with_winners(election: Election, options: ReadOptions, *, guess: bool) -> tuple[Election, str | None]:
    """With the outcome that an attribute of the rounds gives, and that attribute's title."""
    details = election.round_details
    given = result_title(options) if "result_row" in options else options.get("result_column")
    if not given and not (guess and details.attributes):
        return election, None
    winners = Winners(election, options)
    title = attribute_of(details, given)
    if title is None and guess and given != "" and election.outcome is None:
        title = "result" if "winner" in details.origin else _result(election, winners)
    if title is None:
        return election, None
    if not given:
        others = f"--result-column names another column, and {spelt('result_column', '')} reads no results"
        notes.info("what won is read from %s; %s", quote(title), others)
    return election.with_outcome(list(map(winners.winner, _results(details, title)))), title


def _results(details: Details, title: str) -> list[str]:
    """The texts of an attribute. The reader of a published table may have found their winners."""
    texts: Sequence[str | None] = details.attributes[title]
    if results.said(title) == (Meaning.YES, True) and {*texts} <= {"0", "1", "", None}:  # as under `passed`
        texts = [text and ("lost", "carried")[int(text)] for text in texts]
    found = details.origin.get("winner", texts) if title == "result" else texts
    return [winner or text or "" for winner, text in zip(found, texts, strict=True)]


def doubt_winners(election: Election, title: str, options: ReadOptions) -> None:
    """Point out results that are missing, that are not understood, or that do not fit the votes."""
    winners, voted = Winners(election, options), set(election.columns.round.tolist())
    texts = enumerate(_results(election.round_details, title))
    unknown = {t: text for t, text in texts if t in voted and not winners.knows(text)}
    _doubt_open_rounds(election, title, unknown)
    _doubt_upsets(election, title, winners)


def _result(election: Election, winners: Winners) -> str | None:
    """The attribute of results that fits the votes best. One that only may hold them gets a doubt."""
    fits: dict[str, int] = {}
    maybe, larger = [], larger_sides(election)
    for title in election.round_details.attributes:
        held = Contents.among((texts := _results(election.round_details, title))[:GLANCE])
        if held.dates or held.share(lambda text: vocabulary.meanings(text)[0] == Meaning.NEITHER) > FEW:
            continue  # no round is won by abstaining
        passed = results.said(title) == (Meaning.YES, True) and not hint(title).sure
        headed = hint(".".join(title.split(".")[-2:])).role == "result" or passed  # not a whole document
        headed &= not (winners.sides and held.numbers and len(held.counts) >= SEVERAL)
        plain = held.share(lambda text: bool(winners.side(text, plainly=True))) >= MOST
        of_a_side = any(map(vocabulary.side_anywhere, headers.words_of(title)[1:][-1:]))  # `meaning of yes`
        plain &= not of_a_side
        if word := _status_of_a_download(election.round_attributes[title]):
            headed, plain = False, plain and bool(results.said(word)[0])
        if plain or (headed and held.share(winners.knows) >= 0.5):
            pairs = zip(texts, larger, strict=True)
            agrees = [winners.winner(text) == won for text, won in pairs if text and won]
            # Without a header that says so, one word in every row is a result only if the votes bear it out.
            if headed or all(agrees) or (len(held.counts) > 1 and 2 * sum(agrees) >= len(agrees)):
                fits[title] = sum(agrees)
                continue
        worded = held.share(lambda text: len(text) < BRIEF and bool(results.said(text)[0])) >= NEARLY_ALL
        worded &= not of_a_side
        # A kind of decision, its number or a field of the document is not its result.
        kinds, sure = hint(title).kinds, hint(title).sure or passed
        headed &= "about_round" not in kinds and (len(held.counts) > 1 or sure)
        headed &= "id" not in kinds or len(held.counts) < max(len(texts), SEVERAL)
        if winners.sides and held.counts and (headed or worded) and hint(title).role != "title":
            maybe.append(title)
    if fits:
        return max(fits, key=fits.__getitem__)
    if maybe:
        common = Counter(filter(None, election.round_details.attributes[maybe[0]])).most_common()
        words = f", and say what its values mean, as in {spelt('carried', [common[0][0]])} and --lost"
        doubt(
            f"{quote(maybe[0])} may say what won, but is not read so: it holds {counted(common, 3)}. If it "
            f"does, use {spelt('result_column', maybe[0])}{words * (not winners.knows(common[0][0]))}"
        )
    return None


def _status_of_a_download(texts: Sequence[str | None]) -> str | None:
    """The one word that all rounds have, if it is like the `"status": "ok"` around a whole document."""
    word = texts[0] if len(texts) > 1 and len(set(texts)) == 1 else None
    return word if word and vocabulary.has("fetched", word) else None


def totals(election: Election) -> list[dict[str, int]]:
    """The approvals of each candidate in each round, the most approved first."""
    found: list[dict[str, int]] = [{} for _ in election.rounds]
    columns, support = election.columns, election.support.tolist()
    for row in sorted(range(len(support)), key=lambda row: -support[row]):
        found[columns.round[row]][election.candidates[columns.candidate[row]]] = support[row]
    return found


def larger_sides(election: Election) -> list[str | None]:
    """In each round, the candidate who has more approvals than any other, if there is one."""
    ranked = ((list(own), [*own.values(), 0, 0]) for own in totals(election))
    return [names[0] if support[0] > support[1] else None for names, support in ranked]


def _doubt_open_rounds(election: Election, title: str, unknown: Mapping[int, str]) -> None:
    if words := Counter(filter(None, unknown.values())).most_common():
        number, word = sum(times for _, times in words), words[0][0]
        doubt(
            f"{quote(title)} names no winner in {plural(number, 'round')}, so nobody wins there: "
            f"{counted(words, 4)}. Say what a value means with {spelt('carried', [word])} or "
            f"{spelt('lost', [word])}, or leave its rounds out with "
            f"{spelt('only_rounds', f'{title}!={word}')}"
        )
    decided = max((t for t, text in enumerate(election.round_attributes[title]) if text), default=0)
    if late := [t for t in unknown if t > decided]:
        doubt(
            f"{NOT_YET_DECIDED} in the last {plural(len(election.rounds) - 1 - decided, 'round')}, so "
            "nobody wins there. `satverify advise` decides them, and "
            f"{spelt('to_round', election.rounds[decided])} leaves them out"
        )
    if empty := [t for t, text in unknown.items() if not text and t not in late]:
        rounds = listing((quote(election.rounds[t]) for t in empty), 3)
        doubt(
            f"{quote(title)} is empty in {plural(len(empty), 'round')}, so nobody wins there: {rounds}. "
            f"{spelt('only_rounds', f'{title}!=')} leaves them out"
        )


def _doubt_upsets(election: Election, title: str, winners: Winners) -> None:
    """A motion may need more than a majority, but hardly one is carried by a minority."""
    yes, no = winners.sides.get(Meaning.YES), winners.sides.get(Meaning.NO)
    pairs = list(zip(election.outcome or (), larger_sides(election), strict=True))
    upsets = pairs.count((yes, no))
    if yes and no and upsets > 1 and FAR_AHEAD * upsets > sum(larger == no for _, larger in pairs):
        doubt(
            f"{quote(title)} says that {plural(upsets, 'round')} were carried though most voted {quote(no)}. "
            "Check --yea and --nay; if it tells what became of the matter and not of the vote, use "
            f"{spelt('result_column', '')}"
        )


def check_totals(election: Election) -> None:
    """Compare the totals that the file prints with the votes that were read."""
    if election.sides is None:
        return
    attributes = election.round_details.attributes
    # `No` beside no `Yes` is more likely a running number, and `Ano` a year unless the votes are so too.
    words = {headers.side_word(title)[1] for title in attributes}
    if not headers.sides(list(attributes)) and election.sides[0] not in words:
        return
    counts = [t for t in attributes if 2 * Contents.among(attributes[t][:GLANCE]).share(str.isdecimal) > 1]
    read = totals(election)
    for side, name in zip(SIDES, election.sides, strict=True):
        ours = [own.get(name or "", 0) for own in read]
        titled = [title for title in counts if headers.side(title) == side]
        stated: dict[str, Sequence[str | None]] = {title: attributes[title] for title in titled}
        last = [word for title in titled for word in headers.words_of(title)[-1:] if headers.side(word)]
        if len(parts := [title for title in counts if last and headers.words_of(title)[-1:] == last[:1]]) > 1:
            rows = zip(*map(attributes.__getitem__, parts), strict=True)  # each party has its own
            stated["+".join(parts)] = [str(sum(cells.whole_number(t or "") or 0 for t in r)) for r in rows]
        wrong = {title: _differences(texts, ours) for title, texts in stated.items()}
        if wrong and all(wrong.values()):
            title = min(wrong, key=lambda title: len(wrong[title]))
            t = wrong[title][0]
            doubt(
                f"the totals in {quote(title)} differ from the votes in "
                f"{plural(len(wrong[title]), 'round')}: in {quote(election.rounds[t])} the file says "
                f"{stated[title][t]}, and {ours[t]} were read. `info` shows what each value was taken "
                "to mean, and --yea and --nay change that"
            )


def _differences(theirs: Sequence[str | None], ours: Sequence[int]) -> list[int]:
    return [t for t, text in enumerate(theirs) if cells.whole_number(text or "") not in (None, ours[t])]
