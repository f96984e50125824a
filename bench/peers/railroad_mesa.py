"""As models/railroad.scenario, with one Mesa agent a traveller. The second argument is the model's `scale`."""

import sys

import mesa
import numpy as np
from railroad_arrays import create


class Railroad(mesa.Model):
    def __init__(self, scale: int) -> None:
        super().__init__(rng=1)
        self.weekday, self.riders = 0, [0, 0, 0]
        people = create(np.random.default_rng(1), scale)
        for liking in people.commuter_liking.tolist():
            Commuter(self, liking)
        for trips, liking in zip(people.business_trips.tolist(), people.business_liking.tolist(), strict=True):
            BusinessMan(self, trips, liking)
        for traits in zip(*(column.tolist() for column in people[3:]), strict=True):
            Student(self, *traits)

    def live(self, day: int) -> None:
        self.weekday, self.riders = day % 7, [0, 0, 0]
        self.agents.do("step")


class Commuter(mesa.Agent):
    def __init__(self, model: Railroad, liking: float) -> None:
        super().__init__(model)
        self.liking = liking

    def step(self) -> None:
        if self.model.weekday < 5 and self.random.random() < self.liking:
            self.model.riders[0] += 1


class BusinessMan(mesa.Agent):
    def __init__(self, model: Railroad, trips: float, liking: float) -> None:
        super().__init__(model)
        self.trips, self.liking = trips, liking

    def step(self) -> None:
        if self.model.weekday < 5 and self.random.random() < self.trips and self.random.random() < self.liking:
            self.model.riders[1] += 1


class Student(mesa.Agent):
    def __init__(self, model: Railroad, liking: float, patience: int, leaves: int, returns: int) -> None:
        super().__init__(model)
        self.liking, self.patience, self.leaves, self.returns, self.weeks_away = liking, patience, leaves, returns, 0

    def step(self) -> None:
        weekday = self.model.weekday
        if weekday == self.leaves:
            self.weeks_away = 0 if self.weeks_away >= self.patience else self.weeks_away + 1
        if weekday in (self.leaves, self.returns) and self.weeks_away == 0 and self.random.random() < self.liking:
            self.model.riders[2] += 1


def main(days: int, scale: int) -> None:
    railroad = Railroad(scale)
    for day in range(1, days + 1):
        railroad.live(day)
        print(day, *railroad.riders, sep=",")


main(int(sys.argv[1]), int(sys.argv[2]))
