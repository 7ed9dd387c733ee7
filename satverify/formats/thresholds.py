"""Every number by which the reader guesses, with its reason. A test shows a file that each one is needed for.

Where a plain majority decides, or a pair, the code says so and needs no number. The facts of a published
format stand beside its reader.
"""

MOST = 0.7  # a line holds dates, names or the like if so many of its cells do; the rest are gaps and slips
NEARLY_ALL = 0.9  # what should hold of every row may fail in a few, since clerks make slips
FULL = 0.95  # a column with more gaps names the voters only if no other can
FEW = 0.2  # up to this share, cases are exceptions and no pattern
RARE = 0.01  # an unknown value in fewer cells than this hardly moves a verdict, and gets only a note
SEVERAL = 5  # so many cases can be alike, or all different, by chance
CHANGES = 2  # one member may well change so many of her votes, however few she has
FAR_AHEAD = 3  # a reading that finds so many times the votes of any other is the right one

ALPHABET = 12  # a record has no more ways of voting and not voting than this
LOOKALIKES = 8  # a long table has no more columns of yes and no: its votes, flags and the parties' lines
FIELDS = 2  # so many keys of an object may hold like things and yet be its fields, as `roll` and `lines`
BRIEF = 60  # a longer text describes, and names no round and no person
NAME_WORDS = 5  # the most words in a person's name, or in a header that names a side
MARK = 4  # the most letters in a mark such as X or true
ABBREVIATION = 5  # a word up to this length may be a name too, so it is not looked for inside other words
PHRASE = 1.5  # texts with more words than this on average say more of a round than its name does
DENIAL = 12  # `not` denies a result that begins within so many letters

# Which way a table runs. A label leans towards a round (above 0) or towards a person (below 0).
LEANINGS = {"numbered": 0.6, "number": 0.2, "word": -0.3, "name": -0.8}
PEOPLE = -0.5  # labels that lean this far are names of people
WEIGHTS = {"unsure title": 0.3, "labels": 1.5, "dates": 1.5, "results": 3}  # a known header weighs 1
ORDER_OF_ROWS = 0.2  # files tend to go round by round, which settles only a tie
A_FILE_IS_A_ROUND = 0.6  # more often than a member, which is too little to spare a doubt
MERITS = {"people": 1.5, "rounds": 1.3, "facts": 0.7, "figures": 0.4}  # as a key; any other column has 1
UNIQUENESS = 3  # a power: that two keys tell the rows apart matters more than that every pair occurs
AS_THE_KEY = 0.25  # of columns that name the voters about as well, the one that fits the rounds best

# How much is looked at, which bounds the time for a large table.
SAMPLE_ROWS, SAMPLE_CELLS = 20_000, 400_000
RUNS = 10  # a sample is taken in runs, which keep the rows of a round together
GLANCE = 2000  # the cells of one line that tell what it holds
COMMONEST = 60  # the texts of one line that are looked up, and the columns that are tried as keys
