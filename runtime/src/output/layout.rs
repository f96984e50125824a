//! The columns of a run's output.

use super::{Column, ColumnType, Table};
use crate::Format;
use crate::options::Request;
use crate::statistics::{Kind, Summary};
use simc_abi::{Interface, ValueType};
use std::collections::HashMap;

/// The digits of the largest population.
const COUNT_WIDTH: usize = 13;

pub(crate) struct Layout<'a> {
    pub interface: &'a Interface,
    pub table: Table,
    /// Present when that is what is written.
    pub summary: Option<Summary>,
    /// For each type and then the scenario, and each watched column, the variable that fills it.
    pub fillers: Vec<Vec<Option<usize>>>,
}

impl<'a> Layout<'a> {
    pub fn new(interface: &'a Interface, request: &Request) -> Self {
        let swept = request.sweeps.iter().map(|sweep| {
            let variable = &interface.parameters[sweep.parameter].variable;
            match variable.ty {
                ValueType::Enum(id) => {
                    Column::of_names(&variable.name, interface.enums[id as usize].values.iter().map(String::as_str))
                }
                ty => Column::number(&variable.name, ColumnType::of(ty)),
            }
        });
        let mut fixed = Vec::from_iter(request.is_study.then(|| Column::new("replicate", ColumnType::Int, 0)));
        fixed.push(Column::new("iteration", ColumnType::Int, request.schedule.iterations.to_string().len()));
        let summary = request.summary.then(|| Summary::new(interface));
        let (mut watched, mut fillers) = (Vec::new(), Vec::new());
        if let Some(summary) = &summary {
            fixed.extend(summary_columns(summary));
        } else {
            fixed.extend(identity_columns());
            (watched, fillers) = watched_columns(interface, request.format);
        }
        let table = Table::new(request.format, swept.collect(), fixed, watched).brief_if(request.is_on_terminal);
        Layout { interface, table, summary, fillers }
    }

    /// The report's format, which is no table.
    pub fn is_plain_text(&self) -> bool {
        self.summary.is_none() && self.table.format == Format::Text
    }

    pub fn header(&self) -> Vec<u8> {
        if self.is_plain_text() { Vec::new() } else { self.table.header() }
    }
}

pub(crate) fn identity_columns() -> [Column; 2] {
    [Column::new("type", ColumnType::Text, 0), Column::number("id", ColumnType::Int)]
}

pub(crate) fn summary_columns(summary: &Summary) -> [Column; 8] {
    let has = |kind| summary.rows.iter().any(|row| row.kind == kind);
    let (sum, bound) = match (has(Kind::Float), has(Kind::Int)) {
        (true, _) => (ColumnType::Float, ColumnType::Float),
        (false, true) => (ColumnType::WideInt, ColumnType::Int),
        (false, false) => (ColumnType::Int, ColumnType::Int),
    };
    let number = |name, ty, width_for_flags| match sum {
        ColumnType::Int => Column::new(name, ty, width_for_flags),
        _ => Column::number(name, ty),
    };
    [
        Column::of_names("type", summary.rows.iter().map(|row| row.owner.as_str())),
        Column::of_names("variable", summary.rows.iter().map(|row| row.variable.as_str())),
        Column::new("count", ColumnType::Int, COUNT_WIDTH),
        number("sum", sum, COUNT_WIDTH),
        Column::number("mean", ColumnType::Float),
        Column::number("sd", ColumnType::Float),
        number("min", bound, 1),
        number("max", bound, 1),
    ]
}

pub(crate) fn watched_columns(interface: &Interface, format: Format) -> (Vec<Column>, Vec<Vec<Option<usize>>>) {
    if format == Format::Text {
        return Default::default();
    }
    let names = &interface.watched_names;
    let positions: HashMap<_, _> = names.iter().zip(0..).collect();
    let mut types: Vec<Option<ColumnType>> = vec![None; names.len()];
    let fillers = interface.types.iter().chain([&interface.scenario]).map(|watcher| {
        let mut fillers = vec![None; names.len()];
        for (index, variable) in watcher.watched.iter().enumerate() {
            let (position, ty): (usize, _) = (positions[&variable.name], ColumnType::of(variable.ty));
            fillers[position] = Some(index);
            types[position] = Some(types[position].map_or(ty, |earlier| earlier.mixed_with(ty)));
        }
        fillers
    });
    let fillers = fillers.collect();
    (names.iter().zip(types).map(|(name, ty)| Column::number(name, ty.unwrap_or(ColumnType::Text))).collect(), fillers)
}
