"""As examples/flocking.scenario, at its default size. The argument is the number of steps."""

import sys

import mesa
import numpy as np
from mesa.space import ContinuousSpace

SIZE, SIGHT = 150.0, 15.0


class Bird(mesa.Agent):
    def __init__(self, model: "Sky") -> None:
        super().__init__(model)
        self.velocity, self.seen = model.rng.uniform(-1, 1, 2), 0
        model.space.place_agent(self, tuple(model.rng.uniform(0, SIZE, 2)))

    def step(self) -> None:
        others = self.model.space.get_neighbors(self.pos, SIGHT, include_center=False)
        self.seen = len(others)
        if others:
            offsets = (np.array([other.pos for other in others]) - self.pos + SIZE / 2) % SIZE - SIZE / 2
            weights = np.where(np.linalg.norm(offsets, axis=1) < 1, 0.015, 0.03)
            pull = weights @ offsets + 0.05 * np.sum([other.velocity for other in others], axis=0)
            self.velocity = self.velocity + pull / len(others)
        self.velocity = self.velocity / np.linalg.norm(self.velocity)
        self.model.space.move_agent(self, tuple(self.pos + self.velocity))


class Sky(mesa.Model):
    def __init__(self) -> None:
        super().__init__(rng=1)
        self.space = ContinuousSpace(SIZE, SIZE, torus=True)
        Bird.create_agents(self, 400)


sky = Sky()
for _ in range(int(sys.argv[1])):
    sky.agents.shuffle_do("step")
print("seen", sum(bird.seen for bird in sky.agents) / len(sky.agents))
