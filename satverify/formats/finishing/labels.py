"""Which attribute people should see in place of a voter's or a round's name."""

from collections.abc import Mapping

from satverify.election import Election
from satverify.election.details import Attribute, Details
from satverify.formats.applying import ballots
from satverify.formats.options import ReadOptions, Remembered
from satverify.formats.thresholds import GLANCE, LEANINGS, MOST, NAME_WORDS, PEOPLE, PHRASE
from satverify.formats.words.contents import Contents, is_a_person
from satverify.formats.words.headers import hint
from satverify.support.errors import unknown


def labelled(election: Election, options: ReadOptions, *, guess: bool) -> Election:
    """With the labels that --label-column names. Failing that, `guess` takes a title or a name."""
    wanted, both = options.get("label_columns", ()), (election.voter_details, election.round_details)
    if not wanted and not guess:
        return election
    for title in wanted:
        if not isinstance(title, Remembered) and all(details.look_up(title) is None for details in both):
            raise unknown("attribute", title, [*both[0].attributes, *both[1].attributes])
    found = []
    named, choosers = (election.voters, election.rounds), (_of_a_voter, _of_a_round)
    for details, names, choose in zip(both, named, choosers, strict=True):
        titles = list(filter(None, map(details.look_up, wanted)))
        if not titles and guess and details.labels is None and details.attributes:
            held = {title: Contents.among(values[:GLANCE]) for title, values in details.attributes.items()}
            titles = choose(held, Contents.among(names[:GLANCE]))
        parts = zip(*(details.attributes[title] for title in titles), strict=True)
        labels = [" ".join(filter(None, texts)) for texts in parts]
        found.append(Details(Attribute.of(labels)) if titles else None)
    return election.described(voters=found[0], rounds=found[1])


def _of_a_voter(held: Mapping[str, Contents], names: Contents) -> list[str]:
    if names.roundness <= LEANINGS["word"] and names.share(is_a_person) > 0.5:
        return []
    people = [t for t in held if held[t].share(is_a_person) > MOST and "id" not in hint(t).kinds]
    first, last = ([t for t in people if hint(t).is_(role)] for role in ("first_name", "last_name"))
    whole = [title for title in people if hint(title).is_("name", "voter")]
    whole = [title for title in whole if len(held[title].counts) > MOST * sum(held[title].counts.values())]
    if first and (last or whole) and not (whole and held[whole[0]].roundness < PEOPLE):
        return [first[0], (last or whole)[0]]
    own = [t for t in people if held[t].roundness < PEOPLE and held[t].distinct and not hint(t).role]
    return (whole or last or own)[:1]


def _of_a_round(held: Mapping[str, Contents], names: Contents) -> list[str]:
    def words(texts: Contents) -> float:
        return texts.share(lambda text: min(len(text.split()), 2 * NAME_WORDS))

    if usual := ballots.label_among(held):
        return [usual]
    texts = [t for t, h in held.items() if not (h.results or h.dates or h.links or h.numbers)]
    texts = [title for title in texts if words(held[title]) > max(PHRASE, words(names))]
    varied = {t for t in texts if not hint(t).sure and 2 * len(held[t].counts) > len(names.counts)}
    own = [title for title in texts if hint(title).role in ("title", "round", "name") or title in varied]
    own.sort(key=lambda title: (hint(title).role != "title", -len(held[title].counts), -words(held[title])))
    return own[:1]
