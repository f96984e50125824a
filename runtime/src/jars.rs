//! The texts and headings that a jar is given when it is built, so that its runtime need not work them out.

use crate::options::{FOREIGN_ENDINGS, settings};
use crate::output::{Column, ColumnType, Table, identity_columns, summary_columns, watched_columns};
use crate::statistics::Summary;
use crate::{Failure, Format};
use simc_abi::{
    Form, Forms, Heading, Interface, Named, ParameterForm, Piece, PieceForm, TypeForm, ValueType, VariableForm,
    WatcherForm, stream,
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

pub fn forms(interface: &Interface) -> Result<Forms, Failure> {
    let watchers = interface.types.iter().chain([&interface.scenario]).map(|watcher| WatcherForm {
        name: watcher.name.clone(),
        key: stream::name(&watcher.name),
        watched: watcher.watched.iter().map(|variable| variable_form(variable, interface)).collect(),
    });
    let piece = |piece: &Piece| match *piece {
        Piece::Text(ref text) => PieceForm { text: text.clone(), ty: None },
        Piece::Value(ValueType::Reference(ty)) => {
            PieceForm { text: interface.types[ty as usize].name.clone(), ty: Some(TypeForm::Int) }
        }
        Piece::Value(ty) => PieceForm { text: String::new(), ty: Some(type_form(ty, interface)) },
    };
    let objects = headings(identity_columns().into_iter().chain(watched_columns(interface, Format::Csv).0).collect());
    let parameters = interface.parameters.iter().map(|parameter| ParameterForm {
        variable: variable_form(&parameter.variable, interface),
        wanted: settings::wanted(parameter.variable.ty, interface),
        warning: settings::futility(parameter).map(|text| format!("warning: {text}\n")).unwrap_or_default(),
    });
    Ok(Forms {
        form: interface.form,
        help: help(interface.form, &settings::list(interface)),
        known_parameters: settings::known(interface),
        foreign_endings: FOREIGN_ENDINGS.split(' ').map(String::from).collect(),
        summary_headings: headings(summary_columns(&Summary::new(interface, &[], &[])?, interface)).split_off(2),
        watched_names: interface
            .watched_names
            .iter()
            .cloned()
            .zip(objects.into_iter().skip(2).map(|it| it.name))
            .collect(),
        parameters: parameters.collect(),
        constants: interface.constants.clone(),
        watchers: watchers.collect(),
        inputs: interface.inputs.clone(),
        prints: interface.prints.iter().map(|pieces| pieces.iter().map(piece).collect()).collect(),
    })
}

fn type_form(ty: ValueType, interface: &Interface) -> TypeForm {
    match ty {
        ValueType::Bool => TypeForm::Bool,
        ValueType::Int | ValueType::Reference(_) | ValueType::Set(_) => TypeForm::Int,
        ValueType::Float => TypeForm::Float,
        ValueType::Enum(id) => TypeForm::Enum(interface.enums[id as usize].values.clone()),
    }
}

fn variable_form(variable: &Named, interface: &Interface) -> VariableForm {
    let axes = variable.axes.iter().map(|axis| (type_form(axis.index_type, interface), axis.length)).collect();
    VariableForm { name: variable.name.clone(), ty: type_form(variable.ty, interface), axes }
}

/// Those after the iteration's.
fn headings(mut columns: Vec<Column>) -> Vec<Heading> {
    columns.insert(0, Column::new("iteration", ColumnType::Int, 0));
    let heading = |it: Column| Heading { width: it.width as u32, name: it.name };
    Table::new(Format::Csv, columns).columns.into_iter().skip(1).map(heading).collect()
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
