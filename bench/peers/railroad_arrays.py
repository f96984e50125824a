"""The travellers of models/railroad.scenario as arrays, with all that does not change worked out once."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
SCALE = 100_000


class Travellers(NamedTuple):
    commuter_liking: Floats
    business_trips: Floats
    business_liking: Floats
    student_liking: Floats
    patience: Ints
    leaves: Ints
    returns: Ints


def create(rng: np.random.Generator, scale: int = SCALE) -> Travellers:
    def share(count: int, train: tuple[float, float], car: tuple[float, float]) -> tuple[Floats, Floats]:
        by_train, by_car = rng.uniform(*train, count), rng.uniform(*car, count)
        return by_car / (by_train + by_car), by_train

    income = rng.uniform(50_000, 500_000, 5 * scale)
    money = np.where(income < 150_000, 0.7, np.where(income < 300_000, 0.3, 0.0))
    cheap, quick = share(5 * scale, (30, 60), (40, 90))[0], share(5 * scale, (0.5, 1.5), (0.4, 1.2))[0]
    train_hours, car_hours = rng.uniform(1.0, 2.5, scale), rng.uniform(0.3, 3.5, scale)
    student_liking, fare = share(scale, (100, 400), (150, 500))
    leaves = rng.choice(np.array([4, 5, 6]), scale, p=[0.6, 0.3, 0.1])
    return Travellers(
        money * cheap + (1 - money) * quick,
        rng.uniform(0.1, 0.6, scale),
        np.clip((car_hours - 0.5) / 2.5, 0, 1) ** (train_hours / car_hours),
        student_liking,
        (fare / 100).astype(np.int64) + rng.integers(1, 13, scale),
        leaves,
        rng.integers(leaves + 1, 8) % 7,
    )
