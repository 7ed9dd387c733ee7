"""Voting power: numbers as people write them, made into whole counts."""

from decimal import Decimal, localcontext

import numpy as np

from satverify.election import Election
from satverify.formats.options import ReadOptions, spelt
from satverify.formats.words import amounts
from satverify.formats.words.contents import Contents
from satverify.formats.words.headers import hint
from satverify.support import limits
from satverify.support.errors import InputError, plural, quote
from satverify.support.logs import doubt, notes


def weighed(election: Election, options: ReadOptions) -> Election:
    """The election in which each voter counts as much as --weight-column says."""
    details = election.voter_details
    title = details.find(str(options["weight_column"]), "voter")
    attribute = details.attributes[title]
    read = amounts.read(attribute.values)
    own = [read[code] for code in attribute.codes.tolist()]
    if None in own:
        entry = own.index(None)
        voter, found = quote(election.voters[entry]), quote(attribute[entry] or "")
        raise InputError(f"{quote(title)} must give {voter} a weight of 0 or more, not {found}")
    if not any(own):
        raise InputError(f"every weight in {quote(title)} is 0")
    with localcontext(prec=amounts.DIGITS):
        exact = [(w or Decimal()) * count for w, count in zip(own, election.counts.tolist(), strict=True)]
        needed = places = max(0, *(-int(amount.normalize().as_tuple().exponent) for amount in exact))
        total = sum(exact, Decimal())
        while (total.scaleb(places) + len(exact)) * (len(election.rounds) + 1) > limits.VOTER_ROUNDS:
            places -= 1
        counts = [round(amount.scaleb(places)) for amount in exact]
    if places:
        rounded = ", and rounded to keep their sum within the limit" if places < needed else ""
        notes.info("the weights are multiplied by 10^%d to be whole numbers%s", places, rounded)
    if idle := counts.count(0):
        notes.info("left out %s of weight 0", plural(idle, "voter"))
        election = election.part(np.flatnonzero(counts), np.arange(len(election.rounds)))
    return election.counted(filter(None, counts))


def doubt_unused(election: Election, options: ReadOptions) -> None:
    """Point out a column that looks like voting power."""
    for title, attribute in election.voter_details.attributes.items():
        if hint(title).role == "weight" and title not in options.get("attribute_columns", ()):
            held = Contents.among(attribute)
            if held.numbers and len(held.counts) > 1:
                weighing, heads = spelt("weight_column", title), spelt("weight_column", "")
                doubt(
                    f"every voter counts once, though {quote(title)} looks like voting power. {weighing} "
                    f"weighs them by it, and {heads} confirms that heads are counted"
                )
                return
