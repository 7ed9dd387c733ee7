"""One kind of clock counts work and time, and computations take turns by it."""

import math

import pytest

from satverify import InputError
from satverify.support.clock import Clock, Job, Stopped, finish, take_turns, work_limit_of


def test_all_work_counts_for_the_parent_too():
    parent = Clock()
    Clock(parent=Clock(parent=parent)).tick(7)
    parent.within(5).tick(4)
    assert parent.work == 11


def test_a_clock_ends_only_its_own_block():
    with Clock(None, 3) as outer:
        with Clock(None, 1, outer) as inner:
            inner.tick(2)
        with Clock(None, math.inf, outer) as inner:
            inner.tick(2)
        pytest.fail("the inner block kept what was the outer one's")
    assert outer.work == 4


def test_a_part_of_a_counted_clock_is_counted_and_ends_with_it():
    counted, timed = Clock(None, 10), Clock(0)
    assert counted.within(1).counted and not Clock().within(1).counted
    with pytest.raises(Stopped):
        counted.within(1).tick(11)
    with pytest.raises(Stopped):
        timed.within(1).tick()


def test_jobs_get_their_shares_and_all_are_closed():
    clocks, closed = [Clock(), Clock(), Clock()], []

    def working(clock, turns):
        try:
            for _ in range(turns):
                clock.tick(1000)
                yield
            return "done"
        finally:
            closed.append(clock)

    shares = zip(clocks, (30, 1000, 1000), ((3,), (1,), (1, 5000)), strict=True)
    turns = take_turns([Job(working(clock, length), clock, *share) for clock, length, share in shares])
    assert next(filter(None, turns)) == (0, "done")
    turns.close()
    assert [round(clock.work, -4) for clock in clocks[:2]] == [30_000, 10_000]
    assert 4000 <= clocks[2].work <= 6000 and len(closed) == 3
    assert finish(working(Clock(), 2)) == "done"


@pytest.mark.parametrize("work", [-1, math.nan, "much", True])
def test_a_work_limit_is_a_number(work):
    with pytest.raises(InputError, match="work limit"):
        work_limit_of(work)
