//! Seeds are a stored format: these draws may never change.

use crate::support::{Rows, everywhere};

const G: u64 = 0x9e37_79b9_7f4a_7c15;
const H: u64 = 0xd1b5_4a32_d192_ed03;

fn mix(z: u64) -> u64 {
    let z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ z >> 31
}

fn fold(words: impl IntoIterator<Item = u64>) -> u64 {
    words.into_iter().fold(0, |hash, word| mix(hash.wrapping_add(word.wrapping_add(1).wrapping_mul(G))))
}

#[test]
fn draws_follow_the_documented_formulas() {
    let source = "type Other { void iterate(int t) { int unrelated = 1 ... 6; } }
        type Æg {
            watched float born, share; watched int die, arm;
            void Æg(float given) { born = given; }
            void iterate(int t) { share = 0.0 ... 1.0; die = -3 ... 1000; arm = 1.0 : 0 | 3.0 : 1; }
        }
        create 20 of Æg(0.0 ... 1.0); create 5 of Other(); create 20 of Æg(0.0 ... 1.0);";
    let args = format!("4 --final --format csv --seed {} --replicate 3", u64::MAX);
    let rows = Rows::parse(&everywhere("m.scenario", source, &args).ok());
    for id in 0..40 {
        let key = fold([u64::MAX, 3, fold("Æg".bytes().map(u64::from)), id / 20, id % 20]);
        let draw = |t: u64, n: u64| mix(key.wrapping_add(t.wrapping_mul(H)).wrapping_add(n.wrapping_mul(G)));
        let unit = |t, n| (draw(t, n) >> 12) as f64 / (1u64 << 52) as f64;
        let die = ((u128::from(draw(4, 2)) * 1004) >> 64) as f64 - 3.0;
        let got = ["born", "share", "die", "arm"].map(|name| rows.numbers(name)[id as usize]);
        assert_eq!(got, [unit(0, 1), unit(4, 1), die, f64::from(unit(4, 3) * 4.0 >= 1.0)]);
    }
}

/// `distributions.rs` shows that these are right, and this that they stay the same.
#[test]
fn each_distribution_keeps_its_draws() {
    let source = "const float weights[] = {1.0, 2.0, 3.0};
        type T {
            watched bool bernoulli = bernoulli(0.5);
            watched float normal = normal(1.0, 2.0), lognormal = lognormal(0.0, 1.0), exponential = exponential(2.0),
                gamma = gamma(3.0, 2.0), small_gamma = gamma(0.3, 1.0), beta = beta(2.0, 5.0),
                small_beta = beta(0.2, 0.5), triangular = triangular(0.0, 1.0, 4.0), weibull = weibull(1.5, 2.0);
            watched int poisson = poisson(3.0), large_poisson = poisson(1e6), binomial = binomial(10, 0.7),
                large_binomial = binomial(100000, 0.3), categorical = categorical(weights);
            void iterate(int t) {}
        }
        create 12 of T();";
    insta::assert_snapshot!(everywhere("m.scenario", source, "--format csv").ok());
}

#[test]
fn a_named_stream_has_its_own_key_and_count() {
    let source = r#"float unit() { return 0.0 ... 1.0; }
        type T {
            watched float a1, plain1, b1, a2, a3, plain2;
            void twice() { b1 = stream("b", unit()); a2 = unit(); }
            void iterate(int t) {
                a1 = stream("a", unit()); plain1 = unit(); stream("a", twice());
                a3 = stream("b", stream("a", 0.0 ... 1.0)); plain2 = unit();
            }
        }
        create 20 of T();"#;
    let rows = Rows::parse(&everywhere("m.scenario", source, "2 --final --format csv").ok());
    let name = |text: &str| fold(text.bytes().map(u64::from));
    for id in 0..20 {
        let unit = |stream: &[u64], n: u64| {
            let key = fold([1, 1, name("T"), 0, id].into_iter().chain(stream.iter().copied()));
            (mix(key.wrapping_add(H.wrapping_mul(2)).wrapping_add(n.wrapping_mul(G))) >> 12) as f64
                / (1u64 << 52) as f64
        };
        let (a, b) = ([name("a")], [name("b")]);
        let got = ["a1", "plain1", "b1", "a2", "a3", "plain2"].map(|name| rows.numbers(name)[id as usize]);
        assert_eq!(got, [unit(&a, 1), unit(&[], 1), unit(&b, 1), unit(&a, 2), unit(&a, 3), unit(&[], 2)]);
    }
}

#[test]
fn an_object_made_inside_a_stream_draws_as_it_otherwise_would() {
    let source = "type Child { watched float own = 0.0 ... 1.0; void iterate(int t) {} }
        type T { void bear() { create Child(); } void iterate(int t) { CALL; } } create 3 of T();";
    let [plain, named] = ["bear()", r#"stream("a", bear())"#]
        .map(|call| everywhere("m.scenario", &source.replace("CALL", call), "").ok());
    assert!(plain == named && plain.lines().count() == 3);
}

#[test]
fn each_draw_that_fills_an_array_keeps_its_draws() {
    let source = "const float some[] = {0.5, 0.0, 3.0}, spread[3][3] = {{1.0, 0.5, 0.0}, {0.5, 2.0, 0.0}, {0.0, 0.0, 3.0}};
        type T {
            watched float shares[3], normals[3]; watched int counts[3];
            void iterate(int t) { dirichlet(some, shares); multinomial(100, some, counts); multinormal(some, spread, normals); }
        }
        create 6 of T();";
    insta::assert_snapshot!(everywhere("m.scenario", source, "--format csv").ok());
}
