//! The maths functions against 160-bit arithmetic, and their special cases against the C library's.

use crate::support::{Rows, everywhere};
use astro_float_num::{BigFloat, Consts, RoundingMode};
use fastrand::Rng;

const BITS: usize = 160;
const NEAREST: RoundingMode = RoundingMode::ToEven;

/// The documented errors were measured with `POINTS=20000`.
fn points() -> usize {
    std::env::var("POINTS").map_or(1500, |text| text.parse().unwrap())
}

fn evaluate(call: &str, arguments: &[[f64; 2]]) -> Vec<f64> {
    let literal = |x: f64| {
        if x.is_finite() { format!("{x:e}") } else { format!("{:?} / 0.0", x.signum() * f64::from(!x.is_nan())) }
    };
    let list = |at: usize| arguments.iter().map(|pair| literal(pair[at])).collect::<Vec<_>>().join(", ");
    let source = format!(
        "const float xs[] = {{{}}}, ys[] = {{{}}};
        type T {{ watched float z; void iterate(int t) {{ float x = xs[id()], y = ys[id()]; z = {call}; }} }}
        create length(xs) of T();",
        list(0).replace("NaN", "0.0"),
        list(1).replace("NaN", "0.0")
    );
    Rows::parse(&everywhere("m.scenario", &source, "--format csv").ok()).numbers("z")
}

fn big(x: f64) -> BigFloat {
    let lift = if x.is_subnormal() { 2f64.powi(100) } else { 1.0 };
    BigFloat::from_f64(x * lift, BITS).div(&BigFloat::from_f64(lift, BITS), BITS, NEAREST)
}

fn assert_within_an_ulp(
    call: &str,
    pick: impl Fn(&mut Rng) -> [f64; 2],
    exact: impl Fn(&BigFloat, &BigFloat, &mut Consts) -> BigFloat,
) {
    let (mut rng, mut constants) = (Rng::with_seed(1), Consts::new().unwrap());
    let arguments: Vec<_> = (0..points()).map(|_| pick(&mut rng)).collect();
    let mut worst = 0f64;
    for (&[x, y], got) in arguments.iter().zip(evaluate(call, &arguments)) {
        let ulp = (got.abs() - got.abs().next_down()).max(f64::from_bits(1));
        let error = big(got).sub(&exact(&big(x), &big(y), &mut constants), BITS, NEAREST).div(&big(ulp), BITS, NEAREST);
        let error = error.to_string().parse::<f64>().unwrap().abs();
        assert!(error < 1.0, "{call} at {x:e}, {y:e} is {got:e}, which is off by {error} ulp");
        worst = worst.max(error);
    }
    println!("{call}: {worst:.3} ulp");
}

/// A positive float of any size, or of an everyday one, or one close to 1.
fn magnitude(rng: &mut Rng) -> f64 {
    match rng.u8(..3) {
        0 => f64::from_bits(rng.u64(1..f64::INFINITY.to_bits())),
        1 => 10.0 * rng.f64() + 1e-9,
        _ => 1.0 + signed(rng, 0.5) * 0.5f64.powi(rng.i32(0..50)),
    }
}

fn signed(rng: &mut Rng, most: f64) -> f64 {
    most * (2.0 * rng.f64() - 1.0)
}

fn any(rng: &mut Rng) -> f64 {
    magnitude(rng).copysign(signed(rng, 1.0))
}

fn angle(rng: &mut Rng) -> [f64; 2] {
    // The float that lies closest to a multiple of pi / 2.
    let hardest = 6_381_956_970_095_103.0 * 2f64.powi(797);
    let near_a_quarter_turn = f64::from(rng.i32(1..2_000_000)) * std::f64::consts::FRAC_PI_2;
    [[hardest, near_a_quarter_turn, signed(rng, 1e3), any(rng), any(rng)][rng.usize(..5)], 0.0]
}

#[test]
fn exp() {
    let pick = |rng: &mut Rng| [if rng.bool() { 709.7 - 1454.0 * rng.f64() } else { any(rng) % 20.0 }, 0.0];
    // A tiny power's series would take the reference long to see the end of.
    let exact = |x: &BigFloat, _: &BigFloat, constants: &mut Consts| match x.exponent() {
        Some(..-100) => big(1.0).add(x, BITS, NEAREST),
        _ => x.exp(BITS, NEAREST, constants),
    };
    assert_within_an_ulp("exp(x)", pick, exact);
}

#[test]
fn log() {
    assert_within_an_ulp("log(x)", |rng| [magnitude(rng), 0.0], |x, _, constants| x.ln(BITS, NEAREST, constants));
}

#[test]
fn sin_and_cos() {
    assert_within_an_ulp("sin(x)", angle, |x, _, constants| x.sin(BITS, RoundingMode::None, constants));
    assert_within_an_ulp("cos(x)", angle, |x, _, constants| x.cos(BITS, RoundingMode::None, constants));
}

#[test]
fn atan2() {
    let exact = |x: &BigFloat, y: &BigFloat, constants: &mut Consts| {
        let angle = x.div(y, BITS, NEAREST).atan(BITS, RoundingMode::None, constants);
        let half_turn = constants.pi(BITS, NEAREST);
        match (y.is_negative(), x.is_negative()) {
            (false, _) => angle,
            (true, false) => angle.add(&half_turn, BITS, NEAREST),
            (true, true) => angle.sub(&half_turn, BITS, NEAREST),
        }
    };
    assert_within_an_ulp("atan2(x, y)", |rng| [any(rng), any(rng)], exact);
}

#[test]
fn power() {
    let pick = |rng: &mut Rng| {
        let (x, most) = (magnitude(rng), if rng.bool() { 709.0 } else { 5.0 });
        [x, if x == 1.0 { 3.0 } else { signed(rng, most) / x.ln() }]
    };
    let exact = |x: &BigFloat, y: &BigFloat, constants: &mut Consts| {
        x.ln(BITS, NEAREST, constants).mul(y, BITS, NEAREST).exp(BITS, RoundingMode::None, constants)
    };
    assert_within_an_ulp("x ^ y", pick, exact);
}

#[test]
fn special_cases_are_those_of_c() {
    let sizes = [0.0, 5e-324, 0.5, 1.0, 2.0, 3.0, 710.0, 746.0, 9007199254740991.0, f64::MAX, f64::INFINITY];
    let values: Vec<f64> = sizes.into_iter().flat_map(|x| [x, -x]).chain([f64::NAN]).collect();
    let pairs: Vec<_> = values.iter().flat_map(|&x| values.iter().map(move |&y| [x, y])).collect();
    let check = |call: &str, in_c: fn(f64, f64) -> f64, is_exact: bool| {
        for (&[x, y], got) in pairs.iter().zip(evaluate(call, &pairs)) {
            let expected = in_c(x, y);
            let may_differ = !is_exact && expected != 0.0 && expected.is_finite() && expected.abs() != 1.0;
            let is_right = got.to_bits().abs_diff(expected.to_bits()) <= may_differ.into();
            assert!(is_right || got.is_nan() && expected.is_nan(), "{call} at {x:e}, {y:e}: {got:e}, not {expected:e}");
        }
    };
    check("exp(x)", |x, _| x.exp(), false);
    check("log(x)", |x, _| x.ln(), false);
    check("log1p(x)", |x, _| x.ln_1p(), false);
    check("expm1(x)", |x, _| x.exp_m1(), false);
    check("sin(x)", |x, _| x.sin(), false);
    check("cos(x)", |x, _| x.cos(), false);
    check("atan2(x, y)", f64::atan2, false);
    check("x ^ y", f64::powf, false);
    check("x % y", |x, y| x % y, true);
    check("round(x)", |x, _| x.round(), true);
    check("floor(x)", |x, _| x.floor(), true);
    check("ceil(x)", |x, _| x.ceil(), true);
    check("sqrt(x)", |x, _| x.sqrt(), true);
}

#[test]
fn exact_powers_are_exact() {
    let pairs: Vec<_> = (2..40).flat_map(|x| (0..10).map(move |y| [x, y].map(f64::from))).collect();
    let exact: Vec<_> = pairs.iter().map(|&[x, y]| (x as u64).pow(y as u32) as f64).collect();
    assert_eq!(evaluate("x ^ y", &pairs), exact);
}

/// `tests/outside/functions.py` has their accuracy.
#[test]
fn the_functions_of_statistics_at_their_edges() {
    let check = |call, cases: &[[f64; 2]]| {
        let expected: Vec<_> = cases.iter().map(|case| case[1]).collect();
        assert_eq!(format!("{:?}", evaluate(call, cases)), format!("{expected:?}"), "{call}");
    };
    let (inf, nan) = (f64::INFINITY, f64::NAN);
    check("lgamma(x)", &[[1.0, 0.0], [2.0, 0.0], [0.0, inf], [-3.0, inf], [-inf, inf], [f64::MAX, inf], [nan, nan]]);
    check("normal_cdf(x)", &[[0.0, 0.5], [-inf, 0.0], [-1e300, 0.0], [40.0, 1.0], [inf, 1.0], [nan, nan]]);
    check("normal_quantile(x)", &[[0.5, 0.0], [0.0, -inf], [1.0, inf]]);
    let source = "float x = normal_quantile(1.1); void after_iteration(int t) {}";
    everywhere("m.scenario", source, "").fails(3, "p must be from 0 to 1");
}
