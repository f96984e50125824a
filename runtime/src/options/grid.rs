//! The grid points of a study: each row of `--points`, with every combination of the sweeps.

use super::listings::Points;
use super::settings::{Setting, Target};
use super::sweep::Sweep;
use crate::output::{Column, ColumnType};
use simc_abi::{Interface, ValueType};
use std::sync::Arc;

pub struct Grid {
    pub points: Option<Points>,
    pub sweeps: Vec<Sweep>,
}

impl Grid {
    /// For each column. A label's has none.
    pub fn targets(&self) -> impl Iterator<Item = Option<&Arc<Target>>> {
        let listed = self.points.iter().flat_map(|points| &points.targets).map(Option::as_ref);
        listed.chain(self.sweeps.iter().map(|sweep| Some(&sweep.target)))
    }

    /// Absent if 64 bits cannot count them.
    pub fn size(&self) -> Option<u64> {
        let rows = self.points.as_ref().map_or(1, |points| points.rows.len() as u64);
        self.sweeps.iter().try_fold(rows, |size, sweep| size.checked_mul(sweep.points))
    }

    pub fn columns(&self, interface: &Interface) -> Vec<Column> {
        let labels = || self.points.iter().flat_map(|points| &points.rows).map(|row| row.label.as_str());
        let column = |target: Option<&Arc<Target>>| match target.map(|target| (&target.name, target.ty(interface))) {
            None => Column::of_names("label", labels()),
            Some((name, ValueType::Enum(id))) => {
                Column::of_names(name, interface.enums[id as usize].values.iter().map(String::as_str))
            }
            Some((name, ty)) => Column::number(name, ColumnType::of(ty)),
        };
        self.targets().map(column).collect()
    }

    /// The settings at a point, and each column's value as text. The first column is the slowest.
    pub fn at(&self, mut point: u64, interface: &Interface) -> (Vec<Setting>, Vec<String>) {
        let mut values = Vec::new();
        for sweep in self.sweeps.iter().rev() {
            values.push(sweep.value(point % sweep.points));
            point /= sweep.points;
        }
        let row = self.points.as_ref().map(|points| &points.rows[point as usize]);
        let values = row.iter().flat_map(|row| &row.values).chain(values.iter().rev());
        let (mut settings, mut texts) = (Vec::new(), Vec::new());
        for (target, &bits) in self.targets().zip(values) {
            settings.extend(target.map(|target| Setting { target: target.clone(), bits }));
            texts.extend(
                target.map(|target| target.spell(bits, interface)).or_else(|| row.map(|row| row.label.clone())),
            );
        }
        (settings, texts)
    }

    /// As options, in one spelling.
    pub fn canonical(&self, interface: &Interface) -> String {
        let mut text = String::new();
        if let Some(Points { rows, .. }) = &self.points {
            let lines: Vec<_> = rows.iter().map(|row| format!("{:?} {}", row.values, row.label)).collect();
            text += &format!(" --points {}", simc_table::digest(lines.iter().map(String::as_str)));
        }
        for sweep in &self.sweeps {
            text += &format!(
                " --sweep {}={}",
                sweep.target.name,
                sweep.canonical(|bits| sweep.target.spell(bits, interface))
            );
        }
        text
    }
}
