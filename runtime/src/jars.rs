//! The texts and headings that a jar is given when it is built, so that its runtime need not work them out.

use crate::Format;
use crate::options::{FOREIGN_ENDINGS, settings};
use crate::output::{Column, ColumnType, Table, identity_columns, summary_columns, watched_columns};
use crate::statistics::{Kind, Summary, SummaryRow};
use simc_abi::{
    Form, Forms, Heading, Interface, Named, ParameterForm, TypeForm, ValueType, VariableForm, WatcherForm, stream,
};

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
    let (summary, (watched, fillers)) = (Summary::new(interface), watched_columns(interface, Format::Csv));
    let watchers = interface.types.iter().chain([&interface.scenario]).zip(fillers).enumerate();
    let watchers = watchers.map(|(ty, (watcher, fillers))| WatcherForm {
        name: watcher.name.clone(),
        key: stream::name(&watcher.name),
        watched: watcher.watched.iter().map(|variable| variable_form(variable, interface)).collect(),
        fillers: fillers.into_iter().map(|index| index.map(|index| index as u32)).collect(),
        summary_rows: summary.rows[summary.rows_of(ty)].iter().map(row_form).collect(),
    });
    let parameters = interface.parameters.iter().map(|parameter| ParameterForm {
        variable: variable_form(&parameter.variable, interface),
        wanted: settings::wanted(parameter.variable.ty, interface),
        warning: settings::futility(parameter).map(|text| format!("warning: {text}\n")).unwrap_or_default(),
    });
    Forms {
        form: interface.form,
        help: help(interface.form, &settings::list(interface)),
        known_parameters: settings::known(interface),
        foreign_endings: FOREIGN_ENDINGS.split(' ').map(String::from).collect(),
        summary_headings: headings(summary_columns(&summary).into(), Vec::new()),
        object_headings: headings(identity_columns().into(), watched),
        parameters: parameters.collect(),
        constants: interface.constants.clone(),
        watchers: watchers.collect(),
        inputs: interface.inputs.clone(),
    }
}

fn variable_form(variable: &Named, interface: &Interface) -> VariableForm {
    let ty = match variable.ty {
        ValueType::Bool => TypeForm::Bool,
        ValueType::Int | ValueType::Reference(_) | ValueType::Set(_) => TypeForm::Int,
        ValueType::Float => TypeForm::Float,
        ValueType::Enum(id) => TypeForm::Enum(interface.enums[id as usize].values.clone()),
    };
    VariableForm { name: variable.name.clone(), ty }
}

fn row_form(row: &SummaryRow) -> VariableForm {
    let ty = match row.kind {
        Kind::Flag => TypeForm::Bool,
        Kind::Int => TypeForm::Int,
        Kind::Float => TypeForm::Float,
    };
    VariableForm { name: row.variable.clone(), ty }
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
