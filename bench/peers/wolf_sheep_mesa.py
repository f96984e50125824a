"""As examples/wolf-sheep.scenario, at its default size. The argument is the number of steps."""

import sys

import mesa
from mesa.space import MultiGrid

SIZE, REGROWTH = 100, 10


class Animal(mesa.Agent):
    least_energy: float
    births: float

    def __init__(self, model: "Land", place: tuple[int, int], energy: float) -> None:
        super().__init__(model)
        self.energy = energy
        model.grid.place_agent(self, place)

    def eat(self, step: int) -> float:
        raise NotImplementedError

    def die(self) -> None:
        self.model.grid.remove_agent(self)
        self.remove()

    def live(self, step: int) -> None:
        grid = self.model.grid
        grid.move_agent(self, self.random.choice(grid.get_neighborhood(self.pos, moore=True)))
        self.energy += self.eat(step) - 1
        if self.energy < self.least_energy:
            self.die()
        elif self.random.random() < self.births:
            self.energy /= 2
            type(self)(self.model, self.pos, self.energy)


class Sheep(Animal):
    least_energy, births = 1, 0.4

    def eat(self, step: int) -> float:
        if self.model.grown_at[self.pos] > step:
            return 0
        self.model.grown_at[self.pos] = step + REGROWTH
        return 5


class Wolf(Animal):
    least_energy, births = 0, 0.2

    def eat(self, step: int) -> float:
        flock = [animal for animal in self.model.grid[self.pos] if isinstance(animal, Sheep)]
        if not flock:
            return 0
        self.random.choice(flock).die()
        return 13


class Land(mesa.Model):
    def __init__(self) -> None:
        super().__init__(rng=1)
        self.grid, draw = MultiGrid(SIZE, SIZE, torus=False), self.random
        cells = [(x, y) for x in range(SIZE) for y in range(SIZE)]
        self.grown_at = {cell: 0 if draw.random() < 0.5 else 1 + draw.randint(1, REGROWTH) for cell in cells}
        for kind, count, most_energy in [(Sheep, 1000, 10), (Wolf, 500, 26)]:
            for _ in range(count):
                kind(self, draw.choice(cells), draw.randint(1, most_energy))


land = Land()
for step in range(1, int(sys.argv[1]) + 1):
    land.agents_by_type[Sheep].shuffle_do("live", step)
    land.agents_by_type[Wolf].shuffle_do("live", step)
print("sheep", len(land.agents_by_type[Sheep]))
print("wolves", len(land.agents_by_type[Wolf]))
