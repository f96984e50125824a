"""As models/railroad.scenario, in parallel compiled loops. The compiled code is cached, so it is not timed."""

import sys

import numpy as np
from numba import njit, prange
from railroad_arrays import SCALE, Floats, Ints, create


@njit(parallel=True, cache=True)
def commuters(liking: Floats) -> int:
    riders = 0
    for i in prange(len(liking)):
        riders += np.random.random() < liking[i]
    return riders


@njit(parallel=True, cache=True)
def businessmen(trips: Floats, liking: Floats) -> int:
    riders = 0
    for i in prange(len(liking)):
        riders += np.random.random() < trips[i] and np.random.random() < liking[i]
    return riders


@njit(parallel=True, cache=True)
def students(weekday: int, liking: Floats, patience: Ints, leaves: Ints, returns: Ints, weeks_away: Ints) -> int:
    riders = 0
    for i in prange(len(liking)):
        if weekday == leaves[i]:
            weeks_away[i] = 0 if weeks_away[i] >= patience[i] else weeks_away[i] + 1
        if (weekday == leaves[i] or weekday == returns[i]) and weeks_away[i] == 0:
            riders += np.random.random() < liking[i]
    return riders


def main(days: int) -> None:
    people, weeks_away = create(np.random.default_rng(1)), np.zeros(SCALE, np.int64)
    for day in range(1, days + 1):
        working = [0, 0]
        if day % 7 < 5:
            working = [commuters(people.commuter_liking), businessmen(people.business_trips, people.business_liking)]
        studying = students(day % 7, people.student_liking, people.patience, people.leaves, people.returns, weeks_away)
        print(day, *working, studying, sep=",")


main(int(sys.argv[1]))
