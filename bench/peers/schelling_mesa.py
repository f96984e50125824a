"""As examples/schelling.scenario, at its default size. The argument is the number of steps."""

import sys

import mesa
from mesa.space import SingleGrid


class Resident(mesa.Agent):
    def __init__(self, model: "Town", group: int) -> None:
        super().__init__(model)
        self.group, self.happy = group, False

    def step(self) -> None:
        neighbours = self.model.grid.iter_neighbors(self.pos, moore=True, radius=2)
        self.happy = sum(other.group == self.group for other in neighbours) >= 8
        if not self.happy:
            self.model.grid.move_to_empty(self)


class Town(mesa.Model):
    def __init__(self) -> None:
        super().__init__(rng=1)
        self.grid = SingleGrid(100, 100, torus=False)
        for number in range(8000):
            self.grid.move_to_empty(Resident(self, number % 2))


town = Town()
for _ in range(int(sys.argv[1])):
    town.agents.shuffle_do("step")
print("happy", sum(resident.happy for resident in town.agents) / len(town.agents))
