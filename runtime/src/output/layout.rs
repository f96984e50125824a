//! The columns of a run's output.

use super::{Column, ColumnType, Table};
use crate::options::Request;
use crate::statistics::{Kind, Split, Summary};
use crate::{Failure, Format};
use simc_abi::{Interface, ValueType};
use std::collections::HashMap;

/// The digits of the largest population.
const COUNT_WIDTH: usize = 13;
/// Of a bool, or of most ints that are worth a group each.
const GROUP_WIDTH: usize = 6;

pub(crate) struct Layout<'a> {
    pub interface: &'a Interface,
    pub table: Table,
    /// Present when that is what is written.
    pub summary: Option<Summary>,
    /// For each type and then the scenario, and each watched column, the variable that fills it.
    pub fillers: Vec<Vec<Option<usize>>>,
}

impl<'a> Layout<'a> {
    /// The interface has a variable for each element of an array.
    pub fn new(interface: &'a Interface, request: &Request) -> Result<Self, Failure> {
        let mut columns: Vec<_> = request.grid.columns(interface).into_iter().map(Column::of_user).collect();
        columns.extend(request.is_study.then(|| Column::new("replicate", ColumnType::Int, 0)));
        columns.push(Column::new("iteration", ColumnType::Int, request.schedule.iterations.to_string().len()));
        let quantiles = if request.across { &[] } else { &request.quantiles[..] };
        let summary = request.summary.then(|| Summary::new(interface, &request.by, quantiles)).transpose()?;
        let mut fillers = Vec::new();
        if let Some(summary) = &summary {
            columns.extend(summary_columns(summary, interface));
        } else {
            let watched;
            (watched, fillers) = watched_columns(interface, request.format);
            columns.extend(identity_columns().into_iter().chain(watched));
        }
        Ok(Layout {
            interface,
            table: Table::new(request.format, columns).brief_if(request.is_on_terminal),
            summary,
            fillers,
        })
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

pub(crate) fn summary_columns(summary: &Summary, interface: &Interface) -> Vec<Column> {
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
    let figures = [
        Column::of_names("variable", summary.rows.iter().map(|row| row.variable.as_str())),
        Column::new("count", ColumnType::Int, COUNT_WIDTH),
        number("sum", sum, COUNT_WIDTH),
        Column::number("mean", ColumnType::Float),
        Column::number("sd", ColumnType::Float),
        number("min", bound, 1),
        number("max", bound, 1),
    ];
    let owners = Column::of_names("type", summary.rows.iter().map(|row| row.owner.as_str()));
    [owners]
        .into_iter()
        .chain(group_columns(summary, interface))
        .chain(figures)
        .chain(Column::of_quantiles(&summary.quantiles))
        .collect()
}

pub(crate) fn group_columns(summary: &Summary, interface: &Interface) -> Vec<Column> {
    let column = |split: &Split| {
        let types =
            || interface.types.iter().flat_map(|ty| &ty.watched).filter(|it| it.name == split.name).map(|it| it.ty);
        let ty = types().map(ColumnType::of).reduce(ColumnType::mixed_with).unwrap_or(ColumnType::Text);
        let names = types()
            .flat_map(|ty| if let ValueType::Enum(id) = ty { &interface.enums[id as usize].values[..] } else { &[] });
        let width = names.map(|name| name.chars().count()).max().unwrap_or(GROUP_WIDTH);
        Column::new(&split.name, ty, width).of_user()
    };
    summary.by.iter().map(column).collect()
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
    (
        names
            .iter()
            .zip(types)
            .map(|(name, ty)| Column::number(name, ty.unwrap_or(ColumnType::Text)).of_user())
            .collect(),
        fillers,
    )
}
