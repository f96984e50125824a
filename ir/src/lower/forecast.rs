//! Lets a type run ahead in time although it reads what hooks assign.
//!
//! The statements of the hooks that bear on those globals are compiled a second time. The runtime runs that copy ahead,
//! on globals of its own, and shows each step the values of its iteration. The hooks themselves run as they always do.
//!
//! ```text
//! void before_iteration(int year) {
//!     discount = 1.03 ^ floatify(-year);     // foreseen, since a step reads `discount`
//!     last_year = takings; takings = 0.0;    // left out, so it does not matter that objects add to `takings`
//! }
//! ```

use super::Unit;
use super::code::Code;
use super::sharing::Sharing;
use crate::{Op, Type, cost};
use simc_abi::{Entry, Forecast, frame};
use simc_front::tree::effects::Effects;
use simc_front::tree::{FunctionId, Statement, Storage, VariableId};
use std::collections::BTreeSet;

/// One of a hook's outermost statements, with all that it calls.
struct Line<'a> {
    hook: FunctionId,
    statement: &'a Statement,
    /// Globals, and the hook's own locals.
    uses: Vec<VariableId>,
    writes: Vec<VariableId>,
    draws: bool,
    returns: bool,
    has_aggregate: bool,
}

/// What must be foreseen to know some globals.
struct Slice {
    variables: BTreeSet<VariableId>,
    /// For each line.
    is_kept: Vec<bool>,
}

impl Slice {
    fn of(lines: &[Line], variables: BTreeSet<VariableId>) -> Self {
        let mut slice = Slice { variables, is_kept: vec![false; lines.len()] };
        while slice.grow(lines) {}
        slice
    }

    /// Goes backwards, since a line depends on the draws and the returns before it.
    fn grow(&mut self, lines: &[Line]) -> bool {
        let (mut has_grown, mut draws_later, mut next_kept_hook) = (false, false, None);
        for (line, is_kept) in lines.iter().zip(&mut self.is_kept).rev() {
            let steers = line.draws && draws_later || line.returns && next_kept_hook == Some(line.hook);
            // A return may also skip draws, which moves those of the next hook.
            let steers = steers || line.returns && draws_later;
            if !*is_kept && (steers || line.writes.iter().any(|id| self.variables.contains(id))) {
                (*is_kept, has_grown) = (true, true);
                self.variables.extend(line.uses.iter().chain(&line.writes));
            }
            if *is_kept {
                (draws_later, next_kept_hook) = (draws_later || line.draws, Some(line.hook));
            }
        }
        has_grown
    }

    fn kept<'l, 'a>(&self, lines: &'l [Line<'a>]) -> impl Iterator<Item = &'l Line<'a>> {
        lines.iter().zip(&self.is_kept).filter(|(_, is_kept)| **is_kept).map(|(line, _)| line)
    }
}

impl<'a> Unit<'a> {
    /// Takes away each type's `in_step` obstacle, if that is only a global which can be foreseen.
    pub(super) fn plan_forecast(&mut self, sharing: &Sharing) {
        let (lines, mut foreseen) = (self.hook_lines(), BTreeSet::new());
        for (position, ty) in sharing.types.iter().enumerate() {
            let reads: Vec<_> = ty.iteration.uses.iter().filter(|(id, _)| sharing.by_hooks.contains_key(id)).collect();
            let is_held_otherwise =
                self.module.speed[position].iterates_in_order.is_some() || sharing.aggregated.contains_key(&ty.id);
            let Some(&&(first, span)) = reads.first().filter(|_| !is_held_otherwise) else { continue };
            let slice = Slice::of(&lines, reads.iter().map(|(id, _)| *id).collect());
            if self.can_foresee(&slice, &lines, sharing) {
                self.module.speed[position].in_step = None;
                let name = &self.program.variables[first].name;
                self.explain(
                    ty.id,
                    span,
                    format!("`{name}` does not depend on the objects, so it is worked out ahead"),
                );
                foreseen.extend(slice.variables);
            }
        }
        if !foreseen.is_empty() {
            self.plan().schedules.forecast = Some(self.forecast(&Slice::of(&lines, foreseen), &lines, sharing));
        }
    }

    fn hook_lines(&self) -> Vec<Line<'a>> {
        let program = self.program;
        let hooks = [program.before_iteration, program.after_iteration].into_iter().flatten();
        hooks.flat_map(|hook| program.functions[hook].body.iter().map(move |it| self.line(hook, it))).collect()
    }

    fn line(&self, hook: FunctionId, statement: &'a Statement) -> Line<'a> {
        let own = Effects::of(|effects| effects.statements(std::slice::from_ref(statement)));
        let (reached, access) = (self.analysis.reach(&own), self.access(&own));
        let uses = own.uses.iter().chain(&access.uses).map(|(id, _)| *id);
        let writes = self.analysis.writes(&own).chain(access.writes).map(|(id, _)| id);
        Line {
            hook,
            statement,
            uses: uses.collect(),
            writes: writes.chain(own.defines.iter().copied()).collect(),
            draws: reached.iter().any(|effects| effects.draw.is_some()),
            returns: statement.may_return(),
            has_aggregate: reached.iter().any(|effects| !effects.queries.is_empty()),
        }
    }

    fn can_foresee(&self, slice: &Slice, lines: &[Line], sharing: &Sharing) -> bool {
        let lengths = self.timed_arrays(slice, sharing).map(|id| self.program.variables[id].element_count());
        let elements = lengths.fold(0, |total: u64, length| total.saturating_add(length.unwrap_or(u64::MAX)));
        elements <= cost::MOST_FORESEEN_ELEMENTS
            && !slice.kept(lines).any(|line| line.has_aggregate)
            && !slice.variables.iter().any(|id| sharing.by_steps.contains_key(id))
    }

    fn timed_arrays(&self, slice: &Slice, sharing: &Sharing) -> impl Iterator<Item = VariableId> {
        slice.variables.iter().copied().filter(|id| {
            let variable = &self.program.variables[*id];
            variable.storage == Storage::Global && variable.is_array() && sharing.by_hooks.contains_key(id)
        })
    }

    fn forecast(&mut self, slice: &Slice, lines: &[Line<'a>], sharing: &Sharing) -> Forecast {
        let arrays: Vec<_> = self.timed_arrays(slice, sharing).collect();
        let tables = arrays.iter().filter_map(|id| self.weight_tables.get(id)).map(|table| table.slot);
        let slots = arrays.iter().map(|&id| self.array_home(id).0).chain(tables).collect();
        let kept: Vec<_> = slice.kept(lines).collect();
        let [before, after] = [self.program.before_iteration, self.program.after_iteration].map(|hook| {
            let statements: Vec<_> = kept.iter().filter(|it| Some(it.hook) == hook).map(|it| it.statement).collect();
            hook.filter(|_| !statements.is_empty()).map(|hook| self.foreseeing(hook, &statements))
        });
        let span = self.program.functions[lines[0].hook].span;
        let mut entry = |name: &str, body, tabulated: &[VariableId]| -> Entry {
            self.entry(name.into(), span, |code: &mut Code| {
                if let Some(body) = body {
                    code.b.effect(Op::Call(body), &[]);
                }
                code.tabulate(|id, _| tabulated.contains(&id));
            })
        };
        Forecast { before: entry("foresee before", before, &arrays), after: entry("foresee after", after, &[]), slots }
    }

    /// The hook with only these statements.
    fn foreseeing(&mut self, hook: FunctionId, statements: &[&'a Statement]) -> crate::FunctionId {
        let function = &self.program.functions[hook];
        self.generate(format!("part of {}", function.name), function.span, |code| {
            code.depth = code.b.int(1);
            for &parameter in &function.parameters {
                let iteration = code.b.load_frame(frame::ITERATION, Type::Int);
                code.declare(parameter, iteration);
            }
            for &statement in statements {
                code.statements(std::slice::from_ref(statement));
            }
        })
    }
}
