"""The models that have a C++ peer, and how to run each."""

from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Model:
    source: str
    peer: str
    iterations: int
    # The parameter that holds the size of the population, and its value.
    parameter: str
    size: int
    # The watched members whose final means the peer must match.
    means: list[str]
    # The watched globals that it must match, each with the most that one object adds to it, bar rare outliers.
    tallies: dict[str, float] = field(default_factory=dict)
    # How much wider the noise is because objects affect each other.
    coupling: float = 1
    options: str = "--final"
    peer_pattern: str = "{iterations} {size}"

    def scaled(self, factor: float) -> "Model":
        return replace(self, size=round(self.size * factor))

    def lasting(self, iterations: int) -> "Model":
        return replace(self, iterations=iterations)

    @property
    def arguments(self) -> str:
        return f"{self.iterations} {self.options} --set {self.parameter}={self.size} --summary --threads {{threads}}"

    @property
    def peer_arguments(self) -> str:
        return self.peer_pattern.format(iterations=self.iterations, size=self.size)


def own(name: str) -> tuple[str, str]:
    """The source and the peer of a model in `bench/models`."""
    return f"@bench/models/{name}.scenario", f"{name}.cpp"


def example(name: str) -> tuple[str, str]:
    return f"@examples/{name}.scenario", f"{name}.cpp"


MARKOV = Model(*own("markov"), 120, "patients", 1_000_000, ["cost", "qalys"])

MODELS = {
    "railroad": Model(*own("railroad"), 365, "scale", 100_000, [], options="", peer_pattern="{iterations}"),
    "sick-sicker": Model(*own("sick-sicker"), 30, "people", 4_000_000, ["cost", "qalys"]),
    "epidemic": Model(*example("epidemic"), 150, "people", 1_000_000, ["state=Recovered"], coupling=3, options=""),
    "brownian": Model(*own("brownian"), 252, "paths", 400_000, ["price"]),
    "search": Model(*own("search"), 52, "shoppers", 1_000_000, ["visits", "spent"]),
    "schelling-array": Model(
        *own("schelling-array"),
        20,
        "agents",
        128_000,
        ["alike"],
        coupling=5,
        options="--set size=400",
        peer_pattern="{iterations} 400 {size} 2 8",
    ),
    "annuity": Model(*own("annuity"), 100, "lives", 4_000_000, ["paid", "years"]),
    "markov": MARKOV,
    "markov-filled": replace(MARKOV, source="@bench/models/markov-filled.scenario"),
    "claims": Model(*own("claims"), 120, "policies", 1_000_000, ["claims", "paid"]),
    "takings": Model(*own("takings"), 200, "travellers", 1_000_000, [], {"takings": 40 * 143, "tickets": 143}),
    "credit": Model(
        *own("credit"), 60, "loans", 800_000, ["income"], {"losses": 50_000, "good_defaults": 1, "poor_defaults": 1}
    ),
    "customers": Model(*own("customers"), 72, "households", 1_000_000, ["revenue"], {"cancellations": 5}, coupling=2),
    "machines": Model(*own("machines"), 260, "pumps", 250_000, ["failures", "cost"]),
    "screening": Model(*own("screening"), 55, "people", 3_000_000, ["cost", "qalys"]),
    "careers": Model(*own("careers"), 40, "staff", 2_000_000, ["earnings"], {"resignations": 1}, coupling=2),
    "dairy": Model(*own("dairy"), 120, "stalls", 750_000, ["profit", "replacements"]),
    "pensions": Model(*own("pensions"), 70, "savers", 2_000_000, ["drawn", "bequest", "lean_years"]),
    "probation": Model(
        *own("probation"),
        120,
        "people",
        1_600_000,
        ["offences", "harm"],
        {"supervision": 30_000, "courts": 30_000, "prisons": 300_000},
    ),
    "forest": Model(*own("forest"), 150, "stands", 650_000, ["volume", "income"], {"harvested": 2_000, "burnt": 800}),
    "heating": Model(*own("heating"), 30, "homes", 1_300_000, ["bills", "outlay"], {"emissions": 150}, coupling=2),
    "kidney": Model(*own("kidney"), 40, "patients", 1_400_000, ["cost", "qalys", "dialysis_years"]),
    "students": Model(*own("students"), 16, "students", 4_000_000, ["passed", "fees"], {"graduates": 1, "dropouts": 1}),
    "jobless": Model(
        *own("untimed/jobless"), 120, "workers", 1_000_000, ["earnings", "months_out"], {"benefits": 50_000}, coupling=2
    ),
    "inventory": Model(*own("untimed/inventory"), 364, "shops", 45_000, ["profit", "lost_sales"], {"deliveries": 45}),
    "smoking": Model(*own("untimed/smoking"), 80, "adults", 1_300_000, ["life_years", "cost"], {"cancers": 1}),
    "crops": Model(
        *own("untimed/crops"), 40, "fields", 400_000, ["margin", "loss_years"], {"harvest": 300, "payouts": 5_000}
    ),
}

PARALLEL = ["railroad", "sick-sicker", "epidemic", "brownian", "search"]
# The least speed wanted, with the peer's at 1.
TARGETS = {"annuity": 1.1, "markov": 1.5, "markov-filled": 1.5, "claims": 1.5, "takings": 2, "sick-sicker": 2}
# These show whether a gain is general, which they can do only while nobody profiles them or tunes for them.
UNTIMED = ["crops", "inventory", "jobless", "smoking"]
TUNING = [name for name in MODELS if name not in [*PARALLEL, "schelling-array", *TARGETS, *UNTIMED]]
UNTIMED_MEAN_TARGET, UNTIMED_LOWEST_TARGET = 1.25, 0.9
