"""The functions of statistics against mpmath. It prints each one's worst error."""

import math
import random
from pathlib import Path

import mpmath
from running import run

mpmath.mp.prec = 160
random.seed(1)
POINTS = 4000


def size(least, most):
    return 10 ** random.uniform(least, most)


def signed(least, most):
    return random.choice([-1, 1]) * size(least, most)


def normal_quantile(p, near):
    """One step of Newton's method doubles the digits of a good guess, and leaves a bad one far from where it was."""
    error = mpmath.ncdf(near) - p if p < 0.5 else (1 - p) - mpmath.ncdf(-near)
    return near - error / mpmath.npdf(near)


def check(name, picks, exact, most_ulp, floor=0.0):
    arguments = [random.choice(picks)() for _ in range(POINTS)]
    Path("t.csv").write_text("x\n" + "".join(f"{x:.17e}\n" for x in arguments))
    source = f"type T {{ watched float z; void T(float x) {{ z = {name}(x); }} void iterate(int t) {{}} }}"
    values = run(f'{source} create T from "t.csv";', "").z
    errors = [
        (float(abs(z - exact(mpmath.mpf(x), mpmath.mpf(z))) / math.ulp(max(abs(z), floor))), x)
        for x, z in zip(arguments, values, strict=True)
    ]
    print(name, max(errors))
    assert all(error <= most_ulp for error, _ in errors), (name, max(errors))


check("log1p", [lambda: signed(-300, 0), lambda: signed(-3, 0), lambda: size(0, 300)], lambda x, _: mpmath.log1p(x), 2)
check("expm1", [lambda: signed(-300, 0), lambda: signed(-2, 2.8)], lambda x, _: mpmath.expm1(x), 2)
near_roots = [lambda: 1 + signed(-15, -0.1), lambda: 2 + signed(-15, 0)]
check("lgamma", [*near_roots, lambda: size(-300, 300), lambda: size(-1, 2)], lambda x, _: mpmath.loggamma(x), 6)
check("lgamma", [lambda: -size(-20, 6)], lambda x, _: mpmath.loggamma(x).real, 16, floor=1.0)
check("normal_cdf", [lambda: random.uniform(-38, 9), lambda: signed(-5, 0.7)], lambda x, _: mpmath.ncdf(x), 6)
shares = [lambda: size(-300, 0), random.random, lambda: 1 - size(-15, 0), lambda: 0.5 + signed(-15, -1)]
check("normal_quantile", shares, normal_quantile, 6)
