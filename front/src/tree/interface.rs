//! What a program shows to its user: its parameters and its watched variables.

use super::futility::{FirstValues, Futility};
use super::{Initialiser, Program, Storage, VariableId};
use crate::source::Sources;
use rustc_hash::FxHashSet;
use simc_abi::{Input, Interface, Named, Parameter, SCENARIO, TableFile, Watcher};
use std::cell::LazyCell;

/// Longer initialisers are left out of `--help`.
const LONGEST_DEFAULT: usize = 60;

impl Program {
    pub fn interface(&self, sources: &Sources) -> Interface {
        let named = |id: VariableId| {
            let variable = &self.variables[id];
            Named { name: variable.name.clone(), ty: variable.ty, axes: variable.dimensions.clone() }
        };
        let watcher = |name: &str| Watcher { name: name.into(), watched: Vec::new() };
        let mut types: Vec<_> = self.types.values().map(|ty| watcher(&ty.name)).collect();
        let mut scenario = watcher(SCENARIO);
        for &id in &self.watched {
            match self.variables[id].storage {
                Storage::Member(ty) => types[ty.as_u32() as usize].watched.push(named(id)),
                _ => scenario.watched.push(named(id)),
            }
        }
        let settable = self.globals.iter().filter(|global| self.variables[global.variable].settable);
        let first_values = LazyCell::new(|| FirstValues::of(self));
        let parameters = settable.map(|global| {
            let default = match &global.initialiser {
                Initialiser::Value(value) => sources.text(value.span),
                _ => "",
            };
            let shown = default.len() <= LONGEST_DEFAULT && !default.contains('\n');
            let futility = match first_values.futility(global.variable) {
                Some(Futility::ReplacedAt(span)) => {
                    format!("{} assigns it before anything reads it", sources.describe(span))
                }
                Some(Futility::Unread) => "nothing reads it".into(),
                None => String::new(),
            };
            Parameter { variable: named(global.variable), default: if shown { default } else { "" }.into(), futility }
        });
        let mut seen = FxHashSet::default();
        let names = self.watched.iter().map(|&id| &self.variables[id].name);
        let constants = self.variables.values().filter(|variable| {
            variable.constant && variable.storage == Storage::Global && sources[variable.span.file].path.is_some()
        });
        let inputs = sources.iter().map(|(_, file)| file).filter(|file| file.path.is_some());
        let table = |file: &super::TableFile| TableFile {
            name: file.name.clone(),
            digest: sources.digest_of(&file.sheets),
            is_replaced: file.is_replaced,
            is_shared: file.paths.len() > 1,
        };
        Interface {
            form: self.form,
            digest: sources.digest(|_| true),
            source_digest: sources.digest(|file| self.tables.files.iter().all(|table| !table.sheets.contains(&file))),
            tables: self.tables.files.iter().map(table).collect(),
            prints: self.prints.clone(),
            may_stop: self.stop.is_some(),
            enums: self.enums.clone(),
            parameters: parameters.collect(),
            types,
            scenario,
            watched_names: names.filter(|name| seen.insert(*name)).cloned().collect(),
            constants: constants.map(|variable| variable.name.clone()).collect(),
            inputs: inputs
                .map(|file| Input {
                    path: simc_table::split_sheet(&file.name).0.into(),
                    opening: Input::opening_of(file.text.as_bytes()),
                })
                .collect(),
        }
    }
}
