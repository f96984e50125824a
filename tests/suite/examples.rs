//! The examples, against answers from outside simc.

use crate::support::{COMPILED, ENGINES, Rows, agreed, check_folder, project};
use statrs::distribution::{ContinuousCDF, Normal};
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

/// The same rules, written apart, on another generator. Gives the last step's mean of like neighbours.
fn schelling(seed: u64) -> f64 {
    let (mut rng, mut grid, mut total) = (fastrand::Rng::with_seed(seed), [None; 10_000], 0);
    let mut settle = |grid: &mut [Option<usize>], colour| {
        let cell = std::iter::repeat_with(|| rng.usize(..10_000)).find(|&cell| grid[cell].is_none()).unwrap();
        grid[cell] = Some(colour);
        cell
    };
    let mut homes: Vec<_> = (0..8000).map(|agent| settle(&mut grid, agent % 2)).collect();
    for _ in 0..20 {
        total = 0;
        for (agent, home) in homes.iter_mut().enumerate() {
            let around = (0..25).map(|n| (*home / 100 + 98 + n / 5) % 100 * 100 + (*home + 98 + n % 5) % 100);
            let alike = around.filter(|&cell| cell != *home && grid[cell] == Some(agent % 2)).count();
            total += alike;
            if alike < 8 {
                grid[*home] = None;
                *home = settle(&mut grid, agent % 2);
            }
        }
    }
    total as f64 / 8000.0
}

#[test]
fn schelling_segregates_as_a_separate_program_does() {
    let file = "examples/schelling.scenario";
    agreed(&ENGINES, &project(file), "2 --summary").ok();
    assert_same_mean(&replicates(file, "20 --replications 16", "alike"), &(0..16).map(schelling).collect::<Vec<_>>());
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
