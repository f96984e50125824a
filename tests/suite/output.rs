//! The formats of results.

use crate::support::{ENGINES, Folder, NO_OBJECTS, Rows, everywhere};

const MODEL: &str = "enum Mood { Calm, Wild } watched float level = 0.0 / 0.0;
    type A { watched int id = 7 * id(); watched Mood mood; void iterate(int t) { if (t > 1) mood = Wild; } }
    type Quiet { void iterate(int t) {} }
    type B { watched bool on = true; watched float id = 0.5; void iterate(int t) {} }
    create 2 of A(); create 1 of Quiet(); create 1 of B(); create 1 of A();";

#[test]
fn each_format() {
    let folder = Folder::with(MODEL);
    let formats = ["text", "csv", "jsonl"].map(|format| format!("2 --final --format {format}"));
    let all = formats.iter().flat_map(|args| [args.clone(), format!("{args} --summary")]);
    insta::assert_snapshot!(
        all.map(|args| format!("{args}\n{}\n", folder.agreed(&ENGINES, &args).ok())).collect::<String>()
    );
}

#[test]
fn which_iterations_are_written() {
    let source = format!("watched int x;{NO_OBJECTS}");
    for (args, expected) in [("", &["1"][..]), ("0", &[]), ("7 --every 3", &["3", "6", "7"]), ("7 --final", &["7"])] {
        let rows = Rows::parse(&everywhere("m.scenario", &source, &format!("{args} --format csv")).ok());
        assert_eq!(rows.texts("iteration"), expected);
    }
}

#[test]
fn floats_have_their_shortest_digits() {
    let texts = ["3.0", "0.00001", "9.9e-6", "-0.0", "1e16", "9999999999999998.0", "1.5e-7", "5e-324", "2e23", "0.3"];
    let mut rng = fastrand::Rng::with_seed(1);
    let random = std::iter::repeat_with(|| f64::from_bits(rng.u64(..)))
        .filter(|x| x.is_finite() && !(1e-5..1e16).contains(&x.abs()));
    let texts: Vec<String> =
        texts.map(String::from).into_iter().chain(random.take(2000).map(|x| format!("{x:e}"))).collect();
    let source = format!(
        "const float xs[] = {{{}}}; type T {{ watched float x = xs[id()]; void iterate(int t) {{}} }} create length(xs) of T;",
        texts.join(", ")
    );
    assert_eq!(Rows::parse(&everywhere("m.scenario", &source, "--format csv").ok()).texts("x"), texts);
}

#[test]
fn a_summary_is_exact_where_it_can_be() {
    let source = "type T {
            watched int large = 9223372036854775807; watched float far = 1e9 + floatify(id() % 2 * 2 - 1);
            watched float wild = id() == 5 ? 1.0 / 0.0 : 1.0;
            void iterate(int t) {}
        } create 10000 of T();";
    let rows = Rows::parse(&everywhere("m.scenario", source, "--summary").ok());
    assert_eq!(rows.with("variable", "large").texts("sum"), ["92233720368547758070000"]);
    assert!((rows.last("far", "sd") - (10_000f64 / 9_999.0).sqrt()).abs() < 1e-9);
    assert!(rows.last("wild", "sd").is_nan() && rows.last("wild", "mean") == f64::INFINITY);
}

#[test]
fn a_fault_at_the_start_writes_no_header() {
    let source = format!("watched int x = 1 ... 0;{NO_OBJECTS}");
    assert_eq!(everywhere("m.scenario", &source, "--format csv").fails(3, "iteration 0").stdout, "");
}

#[test]
fn parquet_warns_when_it_rounds_an_int() {
    let folder = Folder::with(&format!("watched int n; watched float f = 1e300;{NO_OBJECTS}"));
    let line = |n: &str| format!("simc run m.scenario --summary --set n={n} -o r.parquet");
    folder.run(&line("9007199254740993")).fails(0, "`sum` holds floats too, so it rounds the int 9007199254740993");
    assert_eq!(folder.run(&line("9007199254740994")).stderr, "");
}

#[test]
fn a_text_summary_fits_a_terminal() {
    let folder =
        Folder::with("type T { watched float x = floatify(id()) / 3.0; void iterate(int t) {} } create 3 of T();");
    for engine in ["jit", "jvm"] {
        let line =
            format!("script -qc 'simc run --engine {engine} m.scenario --quiet --summary --format text' /dev/null");
        assert_eq!(
            folder.run(&line).ok().lines().collect::<Vec<_>>(),
            [
                "iteration  type  variable       count         sum        mean          sd         min         max",
                "        1  T     x                  3         1.0    0.333333    0.333333         0.0    0.666667"
            ]
        );
    }
}
