"""The ledger's look at who the voters are. In any layout they have names, and vote beside one another."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from satverify.election import Election, parts
from satverify.formats.applying.given import Given
from satverify.formats.applying.recipe import Frame, Recipe, voters_of
from satverify.formats.options import ReadOptions, spelt
from satverify.formats.tables.table import Table
from satverify.formats.thresholds import COMMONEST, FEW, GLANCE, MARK, MOST, PEOPLE, SEVERAL
from satverify.formats.words import contents
from satverify.formats.words.contents import Contents, describes, like, roundness
from satverify.formats.words.headers import OF_A_ROUND, heads_a_roll, hint, is_joined, side
from satverify.formats.words.vocabulary import has
from satverify.support.errors import listing, quote
from satverify.support.logs import doubt, notes


def check(frame: Frame, recipe: Recipe, election: Election, options: ReadOptions) -> None:
    """Point out that all voters, or one of them, may be something else."""
    body, words = frame.body, recipe.values.words
    if words and not words.given and contents.is_a_flag(recipe.values.counts):
        _doubt_flags(frame, recipe)
    names, turned = Contents.among(election.voters[:GLANCE]), recipe.layout == "transposed"
    named = options.keys() & ({"transpose", "format"} if turned else {"voter_column"})
    if not named and _are_no_people(body, recipe, names):
        confirming = "--format transposed" if turned else body.option("voter_column", *recipe.voter)
        doubt(
            f"the voters are read as {listing(map(quote, names.counts), 3)}, which seem to be no people. "
            f"{confirming} confirms this reading. If the file has the votes of one member, give a folder "
            "with a file for each"
        )
    elif not named and (column := _names_behind_seats(body, recipe, names, options)) is not None:
        doubt(
            f"the voters are read from {body.titles(recipe.voter)}, but the names in {body.titles([column])} "
            f"change beside it. If those are the voters, use {body.option('voter_column', column)}; "
            f"{body.option('voter_column', *recipe.voter)} confirms this reading"
        )
    elif _only_the_header_votes(frame, recipe, election) and "header" not in options:
        doubt(
            f"only line {body.lines[0]} says yes or no, and is read as votes. If it is a header, the file "
            "has no votes; --no-header confirms this reading"
        )
    elif len(election.voters) <= GLANCE:
        for entry, cause in islice(_strangers(election, names, recipe), SEVERAL):
            if remedy := _remedy(body, recipe, entry, options):
                doubt(f"{quote(election.voters[entry])} is read as a voter, but {cause}. {remedy}")


def _only_the_header_votes(frame: Frame, recipe: Recipe, election: Election) -> bool:
    """A list of attendance may have a column `No`."""
    headless = recipe.layout == "wide" and frame.header_line is None and len(election.voters) > 1
    return headless and not parts.present(election, np.ones(len(election.rounds), np.bool_))[1:].any()


def _are_people(frame: Frame, recipe: Recipe) -> bool:
    """Without the words of a ballot, only the voters' names show that a table holds an election at all."""
    if recipe.voter:
        return any(contents.names_people(frame.body, column) for column in recipe.voter)
    # The keys of a document may be any words, so there it takes full names.
    named = Contents.among(recipe.titles).roundness < PEOPLE * (not frame.header_line)
    return named and len(frame.margins) <= max(len(frame.body), SEVERAL)


def tell_of_candidates(frame: Frame, recipe: Recipe) -> None:
    """Say that a table which nobody called an election is read as one of any candidates."""
    found = "no words for yes and no were found, so each value is a candidate"
    if _are_people(frame, recipe):
        notes.info(found)
    else:
        doubt(f"{found}, and nothing shows that the voters are people. --as-is confirms this reading")


def _doubt_flags(frame: Frame, recipe: Recipe) -> None:
    """Any list may have fields of true and false, such as `active`, and so may any file of settings."""
    body, (yes, no) = frame.body, recipe.values.sides or ("", "")
    titles = [body.header[column] for column in recipe.votes]
    rounds = titles if recipe.layout == "wide" else [body.header[c] for c in recipe.round if len(body) > 1]
    if len(titles) == 1 and titles[0][:1].islower():
        evident = bool(side(titles[0])) or hint(titles[0]).is_("vote", "round")
    else:
        fields = sum(is_joined(t) and not hint(t.split(".")[0]).is_("vote", "total") for t in titles)
        evident = fields <= FEW * len(titles) or _are_people(frame, recipe)
        evident |= any(hint(title).role in ("vote", "round", "title") for title in rounds)
    if not evident:
        found = f"the only votes are the true and false of {body.titles(recipe.votes, 3)}, which may be facts"
        doubt(f"{found}; {spelt('yea', yes) if yes else spelt('nay', no or '')} confirms this reading")


def _are_no_people(body: Table, recipe: Recipe, names: Contents) -> bool:
    """The file of one member has no column of voters, so its dates or results may be taken for one."""
    title = hint(body.header[recipe.voter[0]] if recipe.voter else "")
    if title.is_("voter") or not (recipe.voter or recipe.layout == "transposed"):
        return False
    headed = recipe.layout == "long" and title.is_(*OF_A_ROUND) and "voter" not in title.kinds
    headed &= names.roundness >= 0
    return headed or names.dates or names.results or names.share(describes) >= MOST


def _names_behind_seats(body: Table, recipe: Recipe, names: Contents, options: ReadOptions) -> int | None:
    """Numbers may be those of seats, if an unread column has about as many names."""
    if recipe.layout != "long" or not names.numbers or hint(body.header[recipe.voter[-1]]).is_("voter"):
        return None
    facts = {*recipe.about_voters, *recipe.about_rounds, *recipe.declared, *Given(options).ignored(body)}
    seats = len(body.tally(recipe.voter[-1]))
    unread = body.others(recipe.votes, recipe.voter, recipe.round, facts)
    people = (column for column in unread if Contents.at(body, column).share(contents.is_a_person) > MOST)
    return next((column for column in people if 2 * len(body.tally(column)) > seats), None)


def _strangers(election: Election, names: Contents, recipe: Recipe) -> Iterator[tuple[int, str]]:
    """Those who are titled in plain words where the others have names, and words such as `Unanimous`."""
    fellow, full = like(election.voters), 2 * names.share(lambda name: roundness(name) < PEOPLE) > 1
    company = np.bitwise_count(election.turnout()).sum(axis=1) > 1
    singly, together = parts.present(election, ~company), parts.present(election, company)
    alone, silent = singly & ~together & company.any(), ~(singly | together)
    fields = list(filter(re.compile(r"[a-z]+(?:[._][a-z]+)*").fullmatch, election.voters))
    for entry, name in enumerate(election.voters):
        later = name.split()[1:]
        phrase = full and later and all(w.isalpha() and w.islower() and not has("particle", w) for w in later)
        remark = later and name.endswith(".") and later[-1].islower() and len(later[-1]) > MARK  # not jr.
        if (phrase or (len(fields) <= 2 and name in fields)) and not fellow(name):
            yield entry, "is no name as the others are"
        elif silent[entry] and (remark or (full and not later and describes(name))):
            yield entry, "never says yes or no, and is no name as the others are"
        elif recipe.layout == "transposed" and heads_a_roll(name) and len(election.voters) > 1:
            yield entry, "is headed as if each row were one vote"
        elif alone[entry] and (recipe.unfolded or not (roundness(name) < PEOPLE or re.search(r"\d", name))):
            yield entry, "never votes beside another"


def _remedy(body: Table, recipe: Recipe, entry: int, options: ReadOptions) -> str | None:
    """The options that leave a voter out and that keep her, unless she is kept already."""
    turned, merged = recipe.layout == "transposed", recipe.layout == "long" or recipe.repeats == "latest"
    if turned and not recipe.unfolded:
        leave, keep = (body.option(key, recipe.votes[entry]) for key in ("ignore_columns", "keep_columns"))
        kept = recipe.votes[entry] in Given(options).kept(body)
        return None if kept else f"{leave} leaves it out, and {keep} confirms this reading"
    whose = voters_of(body, recipe)[1] if merged and recipe.voter else np.arange(len(body))
    hers = body.codes[:, recipe.votes[entry]] != 0 if turned else whose == entry
    if not len(lines := np.unique(body.lines[hers])) or lines[0] in options.get("keep_rows", ()):
        return None
    there = np.isin(body.lines, lines)  # a line may hold a whole roll
    alone = (np.count_nonzero(body.codes[there][:, recipe.votes]) if turned else there.sum()) == hers.sum()
    leave = " ".join(spelt("ignore_rows", str(line)) for line in lines[:COMMONEST]) + " leaves it out"
    leave = leave if alone else "If it is none, delete it"
    return f"{leave}, and --keep-row {lines[0]} confirms this reading"
