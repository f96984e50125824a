//! The globals' homes, and the steps that initialise them.

use super::Unit;
use super::layout::{Home, Length};
use crate::builder::Variable;
use crate::*;
use rustc_hash::FxHashMap;
use simc_abi::{Element, Load, LoadTarget, LoadedLength, Setup, WatchedGlobal};
use simc_front::tree::effects::Effects;
use simc_front::tree::{Definition, Fault, Initialiser, Storage, VariableId};

impl<'a> Unit<'a> {
    pub(super) fn globals(&mut self) {
        let (program, analysis) = (self.program, self.analysis);
        let elsewhere = Effects::outside_functions(program);
        let writes = analysis.functions.values().chain([&elsewhere]).flat_map(|effects| analysis.writes(effects));
        self.assigned = writes.map(|(id, _)| id).collect();
        let (mut words, mut parameters) = (FxHashMap::default(), 0..);
        for global in &program.globals {
            let (id, variable) = (global.variable, &program.variables[global.variable]);
            let parameter = variable.settable.then(|| parameters.next()).flatten();
            if variable.is_array() {
                self.global_array(global, parameter);
                self.constants.extend(variable.dimensions[0].length.map(|length| (id, length)));
                continue;
            }
            let word = self.layout.new_global_word();
            words.insert(id, word);
            let home = if self.assigned.contains(&id) { Home::Cell(Cell::Global(word)) } else { Home::Settled(word) };
            self.layout.homes.insert(id, home);
            self.show_in_memory(id, None);
            let known = if let Initialiser::Value(value) = &global.initialiser {
                value.constant(&self.constants)
            } else {
                Some(0)
            };
            self.constants.extend(known.filter(|_| variable.constant).map(|bits| (id, bits)));
            let step = known.map_or_else(|| self.run_definition(global), |value| Setup::Set { word, value });
            self.plan().setup.push(step);
            self.plan().setup.extend(parameter.map(|parameter| Setup::Override { word, parameter }));
        }
        let watched = program.watched.iter().filter(|&&id| program.variables[id].storage == Storage::Global);
        let home = |id: &VariableId| {
            words
                .get(id)
                .map_or_else(|| WatchedGlobal::Array(self.array_home(*id).0), |&word| WatchedGlobal::Word(word))
        };
        self.plan().watched_globals = watched.map(home).collect();
        self.plan().stop = program.stop.map(|flag| words[&flag]);
    }

    fn run_definition(&mut self, global: &'a Definition) -> Setup {
        let variable = &self.program.variables[global.variable];
        Setup::Call(self.entry(format!("initialise {}", variable.name), variable.span, |code| code.define(global)))
    }

    fn global_array(&mut self, global: &'a Definition, parameter: Option<u32>) {
        let (variable, tables) = (&self.program.variables[global.variable], &self.program.tables);
        let table = tables.uses.get(&variable.span).filter(|_| tables.are_open);
        let element = self.program.element(variable.ty);
        let data = match &global.initialiser {
            Initialiser::Data(words) => Some(words.clone()),
            Initialiser::Elements(values) => values.iter().map(|value| value.constant(&self.constants)).collect(),
            _ => None,
        };
        let (mut lengths, mut words, mut computed) = (Vec::new(), Vec::new(), global.lengths.iter());
        let mut steps = Vec::new();
        for (position, dimension) in variable.dimensions.iter().enumerate() {
            let word = self.layout.new_global_word();
            words.push(word);
            lengths.push(dimension.length.map_or(Length::InGlobal(word), Length::Fixed));
            let known = dimension.length.or(table.map(|table| table.lengths[position]));
            steps.extend(known.map(|value| Setup::Set { word, value }).or_else(|| {
                let written = computed.next()?;
                Some(Setup::Call(self.entry(format!("measure {}", variable.name), variable.span, |code| {
                    let (length, zero) = (code.located(written), code.b.int(0));
                    let is_natural = code.b.not(Op::Lt, [length, zero]);
                    code.check(is_natural, Fault::NegativeLength, &[length], written.span);
                    code.b.set(Variable { cell: Cell::Global(word), ty: Type::Int }, length);
                })))
            }));
        }
        let slot = self.layout.new_slot();
        if let Some(table) = table {
            let loaded = |length: &Length| match *length {
                Length::Fixed(length) => LoadedLength::Fixed(length),
                Length::InGlobal(word) => LoadedLength::Word(word),
            };
            let target = LoadTarget::Array { slot, lengths: lengths.iter().map(loaded).collect() };
            self.plan().loads.push(Load { table: table.file as u32, request: table.request.clone(), target });
        }
        self.layout.homes.insert(global.variable, Home::Array { slot, lengths });
        let may_change = self.assigned.contains(&global.variable) || parameter.is_some() || table.is_some();
        let is_constant = !may_change && element == Element::Word && !self.program.watched.contains(&global.variable);
        steps.push(Setup::Allocate { name: variable.name.clone(), slot, element, lengths: words });
        match data {
            Some(words) if is_constant => {
                return self.plan().constants.push(simc_abi::Constant { slot, words: words.into() });
            }
            Some(words) => steps.push(Setup::Fill(words)),
            None if matches!(global.initialiser, Initialiser::Zero) => {}
            None => steps.push(self.run_definition(global)),
        }
        steps.extend(parameter.map(Setup::OverrideElements));
        self.plan().setup.extend(steps);
    }

    pub(super) fn array_home(&self, id: VariableId) -> (simc_abi::Slot, Vec<Length>) {
        match self.layout.homes.get(&id) {
            Some(Home::Array { slot, lengths }) => (*slot, lengths.clone()),
            _ => unreachable!("the checker lets no array be used before its definition"),
        }
    }
}
