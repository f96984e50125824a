//! The texts and headings that a jar is given when it is built, so that its runtime need not work them out.

use crate::Format;
use crate::options::settings;
use crate::output::{Column, ColumnType, Table, identity_columns, summary_columns, watched_columns};
use crate::statistics::Summary;
use simc_abi::{Form, Forms, Heading, Interface};

const SCENARIO_HELP: &str = " [ITERATIONS]

  ITERATIONS          How many iterations to run [default: 1]
  --seed S            An unsigned 64-bit number, or `random` [default: 1]
  --replicate R       Which replicate to run [default: 1]
  --format FORMAT     text, csv or jsonl [default: from -o; else text, or csv for a summary]
  --summary           Write statistics in place of every object's value
  --every K           Write each K-th iteration, and the last
  --final             Write the last iteration alone
  -o FILE             Write to FILE, which appears only when whole
  --threads N         Never changes the output [default: every core]
  --quiet             Show no progress bar";

pub fn forms(interface: &Interface) -> Forms {
    let (summary, parameters) = (Summary::new(interface), settings::list(interface));
    let labels = |ty| summary.rows[summary.rows_of(ty)].iter().map(|row| row.variable.clone()).collect();
    Forms {
        help: help(interface.form, &parameters),
        parameters,
        summary_headings: headings(summary_columns(&summary).into(), Vec::new()),
        object_headings: headings(identity_columns().into(), watched_columns(interface, Format::Csv).0),
        labels: (0..=interface.types.len()).map(labels).collect(),
    }
}

/// Those after the iteration's.
fn headings(mut fixed: Vec<Column>, watched: Vec<Column>) -> Vec<Heading> {
    fixed.insert(0, Column::new("iteration", ColumnType::Int, 0));
    let heading = |it: Column| Heading { width: it.width as u32, is_text: it.ty == ColumnType::Text, name: it.name };
    Table::new(Format::Csv, Vec::new(), fixed, watched).columns.into_iter().skip(1).map(heading).collect()
}

fn help(form: Form, parameters: &str) -> String {
    let options = match form {
        Form::Scenario => SCENARIO_HELP,
        Form::Status => "\n  --print-result      Print the result in full",
        _ => "",
    };
    let set = "\n  --set NAME=VALUE    Replace a parameter's initial value\n\nParameters:";
    let set = if parameters.is_empty() { "" } else { set };
    format!("A program compiled by simc\n\nUsage: java -jar JAR [OPTIONS]{options}{set}{parameters}\n")
}
