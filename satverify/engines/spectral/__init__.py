"""The spectral bound, which sees why no large group agrees in a noisy election.

`proposer` finds a good matrix in floats, beginning with one from `starts`, and `bounder` proves a bound with
it in integers.
"""
