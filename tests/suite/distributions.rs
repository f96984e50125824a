//! Each distribution against an independent CDF.

use crate::support::{COMPILED, ENGINES, Folder, Rows, everywhere};
use statrs::distribution::*;

const DRAWS: f64 = 30_000.0;
/// Kolmogorov's statistic passes this by chance once in 1,500 times.
const CRITICAL: f64 = 2.0;

/// The functions give a weighted sum of what a draw fills in.
const ARRAYS: &str = "const float weights[] = {1.0, 0.0, 5.0, 2.0}, tiny[] = {0.002, 0.0, 0.0, 1.0};
    const int counts[] = {1, 0, 5, 2};
    const float spread[4][4] = {{4.0, 1.0, 0.0, 4.0}, {1.0, 2.0, -1.0, 1.0}, {0.0, -1.0, 3.0, 0.0}, {4.0, 1.0, 0.0, 4.0}};
    float share(const float given[], int a, int b) { float out[4]; dirichlet(given, out); return out[a] + out[b]; }
    float share_of_ints(int a) { float out[4]; dirichlet(counts, out); return out[a]; }
    int trials(int n, int a, int b) { int out[4]; multinomial(n, weights, out); return out[a] + out[b]; }
    float mixed(int a, float by, int b) { float out[4]; multinormal(weights, spread, out); return out[a] + by * out[b]; }";

type Cdf = Box<dyn Fn(f64) -> f64>;

fn continuous(distribution: impl ContinuousCDF<f64, f64> + 'static) -> Cdf {
    Box::new(move |x| distribution.cdf(x))
}

fn discrete(distribution: impl DiscreteCDF<u64, f64> + 'static) -> Cdf {
    Box::new(move |x| if x < 0.0 { 0.0 } else { distribution.cdf(x as u64) })
}

fn weighted(weights: &'static [f64]) -> Cdf {
    Box::new(|x| weights.iter().take((x.floor() + 1.0) as usize).sum::<f64>() / weights.iter().sum::<f64>())
}

/// At these sizes, the normal curve is within 1e-4 of the exact distribution.
fn huge(mean: f64, variance: f64) -> Cdf {
    continuous(Normal::new(mean, variance.sqrt()).unwrap())
}

fn gamma(shape: f64, scale: f64) -> Cdf {
    let (usual, factorial) = (Gamma::new(shape, 1.0 / scale).unwrap(), statrs::function::gamma::gamma(shape + 1.0));
    // The library rounds a tiny argument to zero; there, the series' first term is enough. Zero stands for all that
    // is too small for a float.
    Box::new(move |x| match x {
        ..0.0 => 0.0,
        ..1e-10 => (x / scale).max(5e-324).powf(shape) / factorial,
        _ => usual.cdf(x),
    })
}

fn assert_fit(ty: &str, cases: &[(&str, Cdf)]) {
    let members: String =
        cases.iter().enumerate().map(|(n, (call, _))| format!("watched {ty} v{n} = {call};")).collect();
    let folder = Folder::with(&format!(
        "int n = {DRAWS}; {ARRAYS}
        type T {{ {members} void iterate(int t) {{}} }} create n of T();"
    ));
    folder.agreed(&ENGINES, "--set n=300").ok();
    let rows = Rows::parse(&folder.agreed(&COMPILED, "--format csv").ok());
    for (n, (call, cdf)) in cases.iter().enumerate() {
        let (mut sample, mut seen, mut distance) = (rows.numbers(&format!("v{n}")), 0.0, 0f64);
        sample.sort_by(f64::total_cmp);
        for equal in sample.chunk_by(|a, b| a == b) {
            let below = seen / DRAWS - cdf(equal[0].next_down());
            seen += equal.len() as f64;
            let above = seen / DRAWS - cdf(equal[0].next_up());
            assert!(!(below + above).is_nan(), "{call} gave {}", equal[0]);
            distance = distance.max(below.abs()).max(above.abs());
        }
        assert!(distance * DRAWS.sqrt() < CRITICAL, "{call} is {distance} from its CDF");
    }
}

#[test]
fn continuous_distributions_fit() {
    assert_fit(
        "float",
        &[
            ("-2.0 ... 5.0", continuous(Uniform::new(-2.0, 5.0).unwrap())),
            ("normal(3.0, 2.0)", continuous(Normal::new(3.0, 2.0).unwrap())),
            ("normal(0.0, 1e-300)", continuous(Normal::new(0.0, 1e-300).unwrap())),
            ("normal(4.0, 0.0)", Box::new(|x| f64::from(x >= 4.0))),
            ("lognormal(1.0, 0.5)", continuous(LogNormal::new(1.0, 0.5).unwrap())),
            ("lognormal(0.0, 50.0)", continuous(LogNormal::new(0.0, 50.0).unwrap())),
            ("exponential(5.0)", continuous(Exp::new(5.0).unwrap())),
            ("exponential(1e-200)", continuous(Exp::new(1e-200).unwrap())),
            ("gamma(4.5, 2.0)", gamma(4.5, 2.0)),
            ("gamma(1.0, 3.0)", gamma(1.0, 3.0)),
            ("gamma(0.4, 1.0)", gamma(0.4, 1.0)),
            ("gamma(0.001, 1.0)", gamma(0.001, 1.0)),
            ("gamma(1e15, 1.0)", huge(1e15, 1e15)),
            ("beta(2.0, 5.0)", continuous(Beta::new(2.0, 5.0).unwrap())),
            ("beta(0.4, 0.5)", continuous(Beta::new(0.4, 0.5).unwrap())),
            ("beta(0.002, 1.0)", Box::new(|x| f64::from(x >= 0.0) * x.clamp(5e-324, 1.0).powf(0.002))),
            ("beta(1e-300, 3e-300)", Box::new(|x| 0.75 * f64::from(x >= 0.0) + 0.25 * f64::from(x >= 1.0))),
            ("beta(1e12, 1e12)", huge(0.5, 0.125e-12)),
            ("triangular(1.0, 2.0, 6.0)", continuous(Triangular::new(1.0, 6.0, 2.0).unwrap())),
            ("triangular(1.0, 1.0, 2.0)", continuous(Triangular::new(1.0, 2.0, 1.0).unwrap())),
            ("triangular(3.0, 3.0, 3.0)", Box::new(|x| f64::from(x >= 3.0))),
            ("weibull(1.5, 2.0)", continuous(Weibull::new(1.5, 2.0).unwrap())),
            ("weibull(0.05, 1.0)", continuous(Weibull::new(0.05, 1.0).unwrap())),
        ],
    );
}

#[test]
fn discrete_distributions_fit() {
    let binomial = |n, p| discrete(Binomial::new(p, n).unwrap());
    let poisson = |mean| discrete(Poisson::new(mean).unwrap());
    assert_fit(
        "int",
        &[
            ("0 ... 5", weighted(&[1.0; 6])),
            ("bernoulli(0.3) ? 1 : 0", binomial(1, 0.3)),
            ("bernoulli(1.0) ? 1 : 0", binomial(1, 1.0)),
            ("categorical(weights)", weighted(&[1.0, 0.0, 5.0, 2.0])),
            ("poisson(0.0)", binomial(1, 0.0)),
            ("poisson(0.05)", poisson(0.05)),
            ("poisson(9.99)", poisson(9.99)),
            ("poisson(10.0)", poisson(10.0)),
            ("poisson(345.6)", poisson(345.6)),
            ("poisson(1e12)", huge(1e12, 1e12)),
            ("poisson(9e18) - 9_000_000_000_000_000_000", huge(0.0, 9e18)),
            ("binomial(0, 0.5)", binomial(1, 0.0)),
            ("binomial(1, 0.5)", binomial(1, 0.5)),
            ("binomial(7, 1.0) - 7", binomial(1, 0.0)),
            ("binomial(19, 0.5)", binomial(19, 0.5)),
            ("binomial(20, 0.5)", binomial(20, 0.5)),
            ("binomial(1000, 0.93)", binomial(1000, 0.93)),
            ("binomial(16000000, 3.1e-10)", poisson(16e6 * 3.1e-10)),
            ("binomial(9_000_000_000_000_000_000, 2e-18)", poisson(18.0)),
            ("binomial(4_000_000_000_000, 0.25)", huge(1e12, 0.75e12)),
        ],
    );
}

/// Sums of their elements have known distributions, which a wrong dependence among them would change.
#[test]
fn draws_that_fill_an_array_fit() {
    let beta = |a, b| continuous(Beta::new(a, b).unwrap());
    let normal = |mean, variance: f64| continuous(Normal::new(mean, variance.sqrt()).unwrap());
    let always = |value: f64| -> Cdf { Box::new(move |x| f64::from(x >= value)) };
    assert_fit(
        "float",
        &[
            ("share(weights, 0, 1)", beta(1.0, 7.0)),
            ("share(weights, 0, 3)", beta(3.0, 5.0)),
            ("share(weights, 1, 1)", always(0.0)),
            ("share(tiny, 0, 1)", Box::new(|x| f64::from(x >= 0.0) * x.clamp(5e-324, 1.0).powf(0.002))),
            ("share_of_ints(2)", beta(5.0, 3.0)),
            ("mixed(2, 0.0, 0)", normal(5.0, 3.0)),
            ("mixed(0, 2.0, 1)", normal(1.0, 16.0)),
            ("mixed(1, -1.0, 2)", normal(-5.0, 7.0)),
            ("round(1e9 * mixed(0, -1.0, 3))", always(-1e9)),
        ],
    );
    let binomial = |n, p| discrete(Binomial::new(p, n).unwrap());
    assert_fit(
        "int",
        &[
            ("trials(12, 3, 1)", binomial(12, 0.25)),
            ("trials(1000, 0, 3)", binomial(1000, 0.375)),
            ("trials(1000, 0, 2)", binomial(1000, 0.75)),
            ("trials(9, 1, 1)", always(0.0)),
        ],
    );
}

#[test]
fn invalid_arrays_are_a_fault() {
    let arrays = "const float zeros[] = {0.0, 0.0}, signs[] = {1.0, -1.0}, three[] = {1.0, 1.0, 1.0};
        const float skew[2][2] = {{1.0, 0.5}, {0.4, 1.0}}, wild[2][2] = {{1.0, 2.0}, {2.0, 1.0}}; float x[2]; int k[2];";
    let calls = [
        "dirichlet(zeros, x)",
        "dirichlet(signs, x)",
        "dirichlet(three, x)",
        "multinomial(-1, three, k)",
        "multinomial(1, signs, k)",
        "multinomial(1, zeros, k)",
        "multinormal(zeros, skew, x)",
        "multinormal(zeros, wild, x)",
        "multinormal(three, wild, x)",
    ];
    for call in calls {
        let source = format!("{arrays} void after_iteration(int t) {{ {call}; }}");
        everywhere("m.scenario", &source, "").fails(3, call.split('(').next().unwrap());
    }
}

#[test]
fn an_invalid_argument_is_a_fault() {
    let calls = [
        "bernoulli(1.5) ? 1 : 0",
        "bernoulli(nan) ? 1 : 0",
        "normal(0.0, -1.0)",
        "normal(nan, 1.0)",
        "lognormal(0.0, nan)",
        "exponential(-1e-13)",
        "bernoulli(-2e-12) ? 1 : 0",
        "binomial(5, 1.0 + 2e-12)",
        "gamma(0.0, 1.0)",
        "gamma(1.0 / 0.0, 1.0)",
        "beta(1.0, nan)",
        "triangular(0.0, 2.0, 1.0)",
        "weibull(-1.0, 1.0)",
        "poisson(-1.0)",
        "poisson(1e300)",
        "binomial(-1, 0.5)",
        "binomial(5, nan)",
    ];
    for call in calls {
        let source = format!(
            "float nan = 0.0 / 0.0; type T {{ float x; void iterate(int t) {{ x = {call}; }} }} create 9 of T();"
        );
        let name = call.split('(').next().unwrap();
        everywhere("m.scenario", &source, "-w").fails(3, name).fails(3, "in T 0");
    }
}
