# Every target installs what it needs first (see ci/install).
PYTHON := target/python/bin
SUITE := cargo test --release --locked --workspace
SCRIPTS := .ci/run ci/install fuzz/run packaging/deb tests/outside/slurm examples/ticket-price/study.sbatch
# Stored shards depend on their model's text, and rejected programs have syntax errors.
SIML := $(shell git ls-files '*.scenario' '*.model' '*.siml' ':!tests/stored' ':!tests/rejected')

.PHONY: demo build test test-all lint campaign fuzz bench growth deb wheel

demo: build
	target/release/simc -O2 -o target/railroad examples/railroad/railroad.scenario
	target/railroad 365 --summary --every 73

build:
	ci/install build
	cargo build --release --locked

test:
	ci/install build test
	$(SUITE)

# The tests that need Slurm, MPI, Python, a browser or a second build.
test-all: wheel
	ci/install outside
	$(SUITE) --test suite -- --ignored outside::

lint: build
	ci/install lint
	target/release/simc fmt --check $(SIML)
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings
	cargo clippy --locked --no-default-features -- -D warnings
	javac -Xlint:all -Werror -d target/lint $$(find runtime/java bench -name '*.java')
	shellcheck $(SCRIPTS)
	$(PYTHON)/ruff check .
	$(PYTHON)/ruff format --check .
	$(PYTHON)/mypy

# tests/suite/differential.rs lists the settings that it takes from the environment.
campaign:
	ci/install build
	$(SUITE) --test suite -- --ignored a_long_campaign --nocapture

fuzz:
	ci/install fuzz
	fuzz/run

# ONLY="railroad text" picks some of the benchmarks, and ONLY=tuning a group; bench/run.py lists them.
bench: build
	ci/install bench
	$(PYTHON)/python bench/run.py $(ONLY)

growth: build
	ci/install bench
	$(PYTHON)/python bench/growth.py

deb: build
	packaging/deb target/release/simc target

wheel:
	ci/install build wheel
	rm -rf target/wheels
	$(PYTHON)/maturin build --release
