"""As models/railroad.scenario, in whole-array operations."""

import sys

import numpy as np
from railroad_arrays import SCALE, Floats, create


def main(days: int) -> None:
    rng = np.random.default_rng(1)
    people, weeks_away = create(rng), np.zeros(SCALE, np.int64)

    def riders(liking: Floats) -> int:
        return int(np.count_nonzero(rng.random(len(liking)) < liking))

    for day in range(1, days + 1):
        commuters = businessmen = 0
        if day % 7 < 5:
            commuters = riders(people.commuter_liking)
            businessmen = riders(people.business_liking[rng.random(SCALE) < people.business_trips])
        leaving = people.leaves == day % 7
        weeks_away += leaving
        weeks_away[weeks_away > people.patience] = 0
        travelling = (leaving | (people.returns == day % 7)) & (weeks_away == 0)
        print(day, commuters, businessmen, riders(people.student_liking[travelling]), sep=",")


main(int(sys.argv[1]))
