//! The examples, against answers from outside simc.

use crate::support::{COMPILED, ENGINES, Engine, Folder, Rows, agreed, check_folder, project};
use statrs::distribution::{Binomial, ContinuousCDF, Discrete, Normal};
use statrs::statistics::Statistics;

/// The reference engine takes part at a small size.
fn summary(file: &str, args: &str, small: &str) -> Rows {
    agreed(&ENGINES, &project(file), &format!("{small} --summary")).ok();
    Rows::parse(&agreed(&COMPILED, &project(file), &format!("{args} --summary --final")).ok())
}

/// For models whose objects affect each other, so that only whole runs are independent.
fn replicates(file: &str, args: &str, variable: &str) -> Vec<f64> {
    let native = &COMPILED[..4];
    Rows::parse(&agreed(native, &project(file), &format!("{args} --summary --final")).ok())
        .with("variable", variable)
        .numbers("mean")
}

#[track_caller]
fn assert_same_mean(sample: &[f64], other: &[f64]) {
    let variance = |values: &[f64]| if values.len() > 1 { values.variance() / values.len() as f64 } else { 0.0 };
    let error = (variance(sample) + variance(other)).sqrt();
    assert!((sample.mean() - other.mean()).abs() < 4.0 * error, "{} ± {error}, not {}", sample.mean(), other.mean());
}

#[test]
fn sick_sicker_matches_its_markov_chain() {
    for file in ["examples/sick-sicker.scenario", "bench/models/sick-sicker.scenario"] {
        for (treated, cost, qalys) in [(false, 75_976.15, 15.838_848), (true, 141_623.03, 16.400_406)] {
            let rows = summary(file, &format!("30 --set treated={treated}"), "30 --set people=50");
            rows.assert_mean("cost", cost);
            rows.assert_mean("qalys", qalys);
        }
    }
}

/// The same model as a cohort, with the spreadsheet's figures and the curve that its life table was made from.
fn evaluation_as_a_cohort(gives_a: bool, gives_b: bool) -> [f64; 2] {
    let risk = |rate: f64| 1.0 - (-rate).exp();
    let treatment = 12_000.0 * f64::from(gives_a) + 13_000.0 * f64::from(gives_b);
    let worth = [[2_000.0, 4_000.0 + treatment, 15_000.0 + treatment], [0.985, if gives_a { 0.95 } else { 0.75 }, 0.5]];
    let (onset, recovery, progression) = (risk(0.15), risk(0.5), risk(0.105 * if gives_b { 0.6 } else { 1.0 }));
    let mut totals = [0.0; 2];
    for by_sex in [0.8, 1.2] {
        let mut shares = [0.5, 0.0, 0.0];
        for year in 1..=75 {
            let rate = by_sex * (0.0004 + 0.00002 * (0.1 * f64::from((24 + year) / 5 * 5 + 2)).exp());
            let [well, sick, sicker] =
                [(0, 1.0), (1, 3.0), (2, 10.0)].map(|(at, ratio)| shares[at] * (-rate * ratio).exp());
            shares = [
                well * (1.0 - onset) + sick * recovery,
                well * onset + sick * (1.0 - recovery - progression),
                sick * progression + sicker,
            ];
            for (total, worth) in totals.iter_mut().zip(worth) {
                *total += (0..3).map(|at| shares[at] * worth[at]).sum::<f64>() / 1.03f64.powi(year);
            }
        }
    }
    totals
}

#[test]
fn an_evaluation_matches_its_cohort_model() {
    let file = project("examples/evaluation/evaluation.scenario");
    agreed(&ENGINES, &file, "75 --set people=20 --summary --final").ok();
    let study = "75 --set uncertain=false --set people=200000 --points inputs.xlsx#Strategies --summary --final";
    let rows = Rows::parse(&agreed(&[Engine::LlvmJit], &file, study).ok());
    for (label, a, b) in
        [("Standard care", false, false), ("A", true, false), ("B", false, true), ("A and B", true, true)]
    {
        for (variable, exact) in ["costs", "qalys"].into_iter().zip(evaluation_as_a_cohort(a, b)) {
            rows.with("label", label).assert_mean(variable, exact);
        }
    }
}

#[test]
fn a_long_table_is_projected_as_by_cohorts() {
    let table = std::fs::read_to_string(project("examples/projection/country.csv")).unwrap();
    let table = Rows::parse(table.split_once("\n\n").unwrap().1).with("Year", "2025");
    let by_age = |measure, sex| {
        let (rows, mut values) = (table.with("Measure", measure).with("Sex", sex), [0.0; 101]);
        for (band, value) in rows.texts("Age").into_iter().zip(rows.texts("Value")) {
            let first: usize = band.split(['-', '+']).next().unwrap().parse().unwrap();
            values[first..101.min(first + 5)].fill(value.replace('%', "e-2").parse().unwrap());
        }
        values
    };
    let sexes = ["Female", "Male"];
    let [mut people, dying] = ["People a year of age", "Risk of death"].map(|it| sexes.map(|sex| by_age(it, sex)));
    let fertility = by_age("Fertility", "Female");
    for _ in 0..30 {
        let births: f64 = (0..101).map(|age| people[0][age] * (1.0 - dying[0][age]) * fertility[age]).sum();
        for (sex, share) in [0.488, 0.512].into_iter().enumerate() {
            (0..101).for_each(|age| people[sex][age] *= 1.0 - dying[sex][age]);
            people[sex].rotate_right(1);
            people[sex][0] = share * births;
        }
    }
    let file = project("examples/projection/projection.scenario");
    let rows = Rows::parse(&agreed(&[Engine::Jit, Engine::Optimised], &file, "30 --by sex,age:20 --final").ok());
    for (sex, people) in sexes.into_iter().zip(people) {
        let counts = rows.with("sex", sex).numbers("count");
        assert_eq!(counts.len(), 6);
        for (count, expected) in counts.into_iter().zip(people.chunks(20).map(|band| band.iter().sum::<f64>())) {
            assert!((count - expected).abs() < 5.0 * expected.sqrt(), "{sex}: {count}, not {expected}");
        }
    }
}

#[test]
fn an_epidemic_reaches_its_final_size() {
    let file = "examples/epidemic.scenario";
    agreed(&ENGINES, &project(file), "40 --set people=500 --summary").ok();
    assert_same_mean(&replicates(file, "250 --set people=30000 --replications 12", "state=Recovered"), &[0.796_812]);
}

#[test]
fn gamblers_ruin() {
    let rows = summary("examples/gamblers-ruin.scenario", "2000", "1");
    rows.assert_mean("won", 0.401_300);
    rows.assert_mean("bets", 98.7005);
}

#[test]
fn a_queue_has_its_mean_wait() {
    summary("examples/queue.scenario", "200", "1").assert_mean("wait", 0.208_333);
}

#[test]
fn an_option_has_its_black_scholes_price() {
    let (spot, strike, rate, volatility) = (100f64, 105.0, 0.05f64, 0.2);
    let d = ((spot / strike).ln() + rate + volatility * volatility / 2.0) / volatility;
    let price = spot * Normal::standard().cdf(d) - strike * (-rate).exp() * Normal::standard().cdf(d - volatility);
    summary("examples/option.scenario", "252", "1").assert_mean("value", price);
}

/// What a C++ peer from the benchmarks prints, as `name value` lines, must look like one more of simc's runs.
fn assert_like_peer(name: &str, peer_args: &str, args: &str, figures: &[(&str, &str, &str)]) {
    let file = project(&format!("examples/{name}.scenario"));
    agreed(&COMPILED, &file, "3 --summary").ok();
    let ours = Rows::parse(&agreed(&COMPILED[..4], &file, &format!("{args} --summary --final --replications 24")).ok());
    let command = format!(r#"c++ -std=c++20 -O2 -o peer "$PROJECT/bench/peers/{name}.cpp" && ./peer {peer_args}"#);
    let printed = Folder::new().run(&command).ok();
    for (label, owner, column) in figures {
        let theirs: f64 = printed.lines().find_map(|line| line.strip_prefix(label)).unwrap().trim().parse().unwrap();
        let sample = ours.with("type", owner).numbers(column);
        let (mean, spread) = ((&sample).mean(), sample.std_dev());
        assert!((theirs - mean).abs() < 4.0 * spread, "{label} is {mean} ± {spread}, and {theirs} in the peer");
    }
}

#[test]
fn schelling_segregates_as_its_peer_does() {
    assert_like_peer("schelling", "4 100 8000", "4", &[("happy", "Resident", "mean")]);
}

#[test]
fn wolves_and_sheep_are_as_many_as_their_peers() {
    assert_like_peer(
        "wolf-sheep",
        "30 100 1000 500",
        "30",
        &[("sheep", "Sheep", "count"), ("wolves", "Wolf", "count")],
    );
}

#[test]
fn birds_flock_as_their_peers_do() {
    assert_like_peer("flocking", "30 400 150 15", "30", &[("seen", "Bird", "mean")]);
}

/// On a Poisson network, the share z that is ever infected is 1 - exp(-degree * T * z), where T is the chance that one
/// contact is infected before recovery.
#[test]
fn a_network_epidemic_reaches_its_final_size() {
    let file = "examples/network.scenario";
    agreed(&ENGINES, &project(file), "20 --set people=400 --summary").ok();
    let (catching, recovery) = (0.03, 0.1);
    let escapes = recovery * (1.0 - catching) / (1.0 - (1.0 - recovery) * (1.0 - catching));
    let spared = 1.0 - 100.0 / 20_000.0;
    let exact = (0..200).fold(1.0, |z: f64, _| 1.0 - spared * (-10.0 * (1.0 - escapes) * z).exp());
    assert_same_mean(&replicates(file, "250 --set people=20000 --replications 12", "state=Recovered"), &[exact]);
}

#[test]
fn a_population_follows_its_projection() {
    let mut by_age: Vec<f64> = (0..=121).map(|age| if age < 80 { 100_000.0 / 80.0 } else { 0.0 }).collect();
    for _ in 0..40 {
        let survivors = (0..).zip(&by_age).map(|(age, people)| people * (1.0 - (0.0002 * 1.075f64.powi(age)).min(1.0)));
        let survivors: Vec<_> = survivors.collect();
        let births = 0.5 * 0.07 * survivors[15..45].iter().sum::<f64>();
        by_age = [&[births], &survivors[..121]].concat();
    }
    let file = project("examples/demography.scenario");
    agreed(&ENGINES, &file, "20 --set people=700 --summary").ok();
    let runs = agreed(&COMPILED[..4], &file, "40 --set people=100000 --summary --final --replications 12").ok();
    assert_same_mean(&Rows::parse(&runs).with("variable", "age").numbers("count"), &[by_age.iter().sum()]);
}

/// The chance of each number of further cases, among so many susceptible and infectious people.
fn reed_frost(susceptible: u64, infectious: u64, chance: f64) -> Vec<f64> {
    let mut sizes = vec![0.0; susceptible as usize + 1];
    let next = Binomial::new(1.0 - (1.0 - chance).powi(infectious as i32), susceptible).unwrap();
    sizes[0] = next.pmf(0);
    for cases in 1..=susceptible {
        for (later, share) in reed_frost(susceptible - cases, cases, chance).into_iter().enumerate() {
            sizes[cases as usize + later] += next.pmf(cases) * share;
        }
    }
    sizes
}

#[test]
fn households_have_the_final_sizes_of_reed_and_frost() {
    let (file, households) = (project("examples/households.scenario"), 8000.0);
    agreed(&ENGINES, &file, "12 --set households=150 --set seeded=0.1 --summary").ok();
    let args = format!("6 --final --format csv --set households={households} --set seeded=1 --set outside=0");
    let cases = Rows::parse(&agreed(&COMPILED, &file, &args).ok()).with("type", "Household").numbers("cases");
    for (size, exact) in (1..).zip(reed_frost(3, 1, 0.3)) {
        let share = cases.iter().filter(|&&cases| cases == f64::from(size)).count() as f64 / households;
        assert!(
            (share - exact).abs() < 4.0 * (exact * (1.0 - exact) / households).sqrt(),
            "{share} have {size}, not {exact}"
        );
    }
}

#[test]
fn ticket_income_has_its_expected_value() {
    let file = "examples/ticket-price/ticket-price.scenario";
    agreed(&ENGINES, &project(file), "3").ok();
    let table = Rows::parse(&std::fs::read_to_string(project("examples/ticket-price/travellers.csv")).unwrap());
    for price in [30.0, 60.0] {
        let rides = (0..table.texts("count").len()).map(|row| {
            let cell = |column| table.numbers(column)[row];
            let time = (cell("car_minutes") - cell("train_minutes")) / 120.0 * cell("hourly_wage");
            4.0 * cell("count") * cell("days_a_week") / (1.0 + ((price - time - cell("driving_cost")) / 14.0).exp())
        });
        let incomes = replicates(file, &format!("28 --set price={price} --replications 30"), "income");
        assert_same_mean(&incomes, &[price * rides.sum::<f64>()]);
    }
}

#[test]
fn every_railroad_type_runs_in_lanes() {
    for (file, small) in
        [("examples/railroad/railroad.scenario", "thousands=1"), ("bench/models/railroad.scenario", "scale=99")]
    {
        agreed(&ENGINES, &project(file), &format!("9 --summary --set {small}")).ok();
        let explanation = agreed(&COMPILED[..1], &project(file), "0 --explain-speed").stderr;
        assert_eq!(explanation.matches("runs in vector lanes and on threads\n").count(), 3, "{explanation}");
    }
}

#[test]
fn the_other_languages() {
    ["examples/kal", "examples/def", "examples/while"].into_iter().for_each(check_folder);
}
