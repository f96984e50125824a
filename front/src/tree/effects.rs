//! What a piece of code reads, writes, calls and draws.
//!
//! [`Effects`] lists what code does itself. [`Analysis`] follows the calls.

use super::reach::Receiver;
use super::*;
use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Default)]
pub struct Effects<'a> {
    /// Every variable named, whether read or written.
    pub uses: Vec<(VariableId, Span)>,
    pub writes: Vec<(VariableId, Span)>,
    /// Those that have an owner or an index.
    pub computed_places: Vec<&'a Place>,
    /// The statements that `Statement::as_addition` knows.
    pub additions: Vec<&'a Statement>,
    pub defines: Vec<VariableId>,
    pub calls: Vec<(FunctionId, Span)>,
    /// Arrays passed by reference: the argument, and the function and position that receive it.
    pub lends: Vec<(&'a Place, FunctionId, usize)>,
    pub draw: Option<Span>,
    pub print: Option<Span>,
    /// The arrays that `categorical` is given.
    pub weights: Vec<(VariableId, Span)>,
    pub loops: bool,
    /// Whether it has `self` or `id()`.
    pub names_self: bool,
    /// Each aggregate and search.
    pub queries: Vec<Query<'a>>,
    /// Whether an operation of its own may fault, as far as a glance can tell.
    pub may_fault: bool,

    /// Those of `uses` and `writes` that go through a reference.
    pub foreign_uses: Vec<(VariableId, Span)>,
    pub foreign_writes: Vec<(VariableId, Span)>,
    /// The positions in `calls` of those that run another object's function.
    pub(super) receivers: FxHashMap<usize, Receiver>,
    /// Of queries and loops.
    pub selections: Vec<&'a Selection>,
    /// The types of which it can tell whether an object is living.
    pub observed: Vec<(TypeId, Span)>,
    pub actions: Vec<(&'a Action, Span)>,
    pub births: Vec<&'a Birth>,
    /// Those of `births` that give a value.
    pub awaited_births: Vec<&'a Birth>,
}

/// Code that is run for each object of a selection, and may neither draw nor change anything.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub selection: &'a Selection,
    /// The filter and the value.
    pub parts: [Option<&'a Expr>; 2],
    pub is_pick: bool,
}

impl<'a> Query<'a> {
    pub fn of_aggregate(Aggregate { selection, filter, value, .. }: &'a Aggregate) -> Self {
        Query { selection, parts: [filter.as_ref(), value.as_ref()], is_pick: false }
    }

    pub fn of_search(search: &'a Search) -> Self {
        let parts = [search.filter.as_ref(), search.measure()];
        Query { selection: &search.selection, parts, is_pick: search.measure().is_none() }
    }

    /// Whether it is an aggregate over a whole type, which only the scenario may ask for.
    pub fn is_census(&self) -> bool {
        !self.is_pick && matches!(self.selection.among, Among::All)
    }

    /// What it does for each object.
    pub fn effects(self) -> Effects<'a> {
        Effects::of(|effects| effects.expressions(self.parts.into_iter().flatten()))
    }
}

impl<'a> Effects<'a> {
    pub fn of(visit: impl FnOnce(&mut Self)) -> Self {
        let mut effects = Self::default();
        visit(&mut effects);
        effects
    }

    /// Of all the initialisers and `create` statements.
    pub fn outside_functions(program: &'a Program) -> Self {
        Self::of(|effects| {
            let members = program.types.values().flat_map(|ty| &ty.members);
            program.globals.iter().chain(members).for_each(|definition| effects.definition(definition));
            for create in &program.creates {
                effects.expression(&create.count);
                effects.construction(create, program);
            }
        })
    }

    pub fn statements(&mut self, statements: &'a [Statement]) {
        for statement in statements {
            self.additions.extend(statement.as_addition().map(|_| statement));
            match statement {
                Statement::Define(definition) => self.definition(definition),
                Statement::Assign(place, value) => {
                    self.write(place);
                    self.expression(value);
                }
                Statement::Update(place, steps) => {
                    self.write(place);
                    self.steps(steps);
                }
                Statement::Evaluate(value) | Statement::Return(Some(value), _) => self.expression(value),
                Statement::If(arms, otherwise) => {
                    for (condition, body) in arms {
                        self.expression(condition);
                        self.statements(body);
                    }
                    self.statements(otherwise);
                }
                Statement::Loop { condition, body, step } => {
                    self.loops = true;
                    self.expression(condition);
                    self.statements(body);
                    self.statements(step);
                }
                Statement::Each(each) => {
                    self.loops = true;
                    self.defines.push(each.selection.subject);
                    self.selection(&each.selection);
                    self.statements(&each.body);
                }
                Statement::Act(action, span) => self.action(action, *span),
                Statement::Require { condition, details, .. } => {
                    self.may_fault = true;
                    self.expressions([condition].into_iter().chain(details))
                }
                Statement::Break(_) | Statement::Continue(_) | Statement::Return(None, _) => {}
            }
        }
    }

    pub fn definition(&mut self, definition: &'a Definition) {
        self.defines.push(definition.variable);
        self.expressions(&definition.lengths);
        match &definition.initialiser {
            Initialiser::Value(value) => self.expression(value),
            Initialiser::Elements(values) => self.expressions(values),
            Initialiser::Zero | Initialiser::Data(_) => {}
        }
    }

    /// All that making one object of a `create` statement runs, apart from its type's member initialisers.
    pub fn construction(&mut self, create: &'a Create, program: &Program) {
        if let Some(constructor) = program.types[create.ty].constructor {
            let written =
                if let CreateArguments::Written(arguments) = &create.arguments { &arguments[..] } else { &[] };
            self.call(constructor, written, create.span);
        }
    }

    pub fn censuses(&self) -> impl Iterator<Item = &Query<'a>> {
        self.queries.iter().filter(|query| query.is_census())
    }

    fn query(&mut self, query: Query<'a>) {
        self.queries.push(query);
        self.selection(query.selection);
        self.expressions(query.parts.into_iter().flatten());
    }

    fn selection(&mut self, selection: &'a Selection) {
        let span = selection.span;
        self.selections.push(selection);
        self.observed.push((selection.over, span));
        match &selection.among {
            Among::All => {}
            Among::Set(set) => self.place(set),
            Among::Near(near) => {
                self.expressions([&near.radius].into_iter().chain(&near.centre));
                self.uses.extend(near.site.space.lengths.map(|id| (id, span)));
                self.foreign_uses.extend(near.site.coordinates.map(|id| (id, span)));
            }
        }
    }

    fn action(&mut self, action: &'a Action, span: Span) {
        self.actions.push((action, span));
        match action {
            Action::Create(count, birth) => {
                self.expression(count);
                self.birth(birth);
            }
            Action::Kill(object) => self.living(object),
            Action::Die => {}
            Action::Move(_, place) => self.expressions(place),
            Action::RandomWalk(_) | Action::MoveToEmpty(_) => _ = self.draw.get_or_insert(span),
            Action::Add(set, object) | Action::Remove(set, object) => {
                self.write(set);
                self.living(object);
            }
            Action::Clear(set) => self.write(set),
        }
    }

    fn birth(&mut self, birth: &'a Birth) {
        self.births.push(birth);
        for (function, arguments) in [(Some(birth.initialise), &[][..]), (birth.constructor, &birth.arguments)] {
            if let Some(function) = function {
                self.receivers.insert(self.calls.len(), Receiver::Newborn);
                self.call(function, arguments, birth.span);
            }
        }
    }

    /// A reference that is tested for a living object.
    fn living(&mut self, reference: &'a Expr) {
        self.observed.extend(TypeId::held_by(reference.ty).map(|ty| (ty, reference.span)));
        self.may_fault |= !matches!(reference.kind, ExprKind::Subject(_));
        self.expression(reference);
    }

    pub fn expression(&mut self, expression: &'a Expr) {
        if matches!(expression.kind, ExprKind::Choice(_) | ExprKind::Categorical(_) | ExprKind::Draw) {
            self.draw.get_or_insert(expression.span);
        }
        match &expression.kind {
            ExprKind::Literal(_) | ExprKind::Draw => {}
            ExprKind::Id | ExprKind::Itself => self.names_self = true,
            ExprKind::Read(place) | ExprKind::Length(place) => self.place(place),
            ExprKind::Categorical(place) => {
                self.weights.push((place.variable, place.span));
                self.place(place);
            }
            ExprKind::Chain(first, steps) => {
                self.expression(first);
                self.steps(steps);
            }
            ExprKind::Conditional(arms, otherwise) => {
                self.expressions(arms.iter().flat_map(|(a, b)| [a, b]).chain([&**otherwise]));
            }
            ExprKind::Choice(arms) => self.expressions(arms.iter().flat_map(|(a, b)| [a, b])),
            ExprKind::Call(function, arguments) => self.call(*function, arguments, expression.span),
            ExprKind::Aggregate(aggregate) => {
                self.may_fault = true;
                self.expressions(&aggregate.probability);
                self.query(Query::of_aggregate(aggregate));
            }
            ExprKind::InStream(_, value) => self.expression(value),
            ExprKind::Console(service, value) => {
                self.print = self.print.or((*service == Service::PrintLine).then_some(expression.span));
                self.expressions(value.as_deref());
            }
            ExprKind::After(statements, value) => {
                self.statements(statements);
                self.expression(value);
            }
            ExprKind::Subject(variable) => self.uses.push((*variable, expression.span)),
            ExprKind::Numbered(ty, id) => {
                self.observed.push((*ty, expression.span));
                self.expression(id);
            }
            ExprKind::IdOf(object) => self.living(object),
            ExprKind::Message(object, function, arguments) => {
                self.living(object);
                self.receivers.insert(self.calls.len(), Receiver::Other);
                self.call(*function, arguments, expression.span);
            }
            ExprKind::Search(search) => {
                self.may_fault = true;
                self.draw = self.draw.or(search.measure().is_none().then_some(expression.span));
                self.query(Query::of_search(search));
            }
            ExprKind::Contains(set, object) => {
                self.place(set);
                self.living(object);
            }
            ExprKind::Birth(birth) => {
                self.awaited_births.push(birth);
                self.birth(birth);
            }
            ExprKind::Primitive(_, operands) => self.expressions(operands),
        }
    }

    pub fn call(&mut self, function: FunctionId, arguments: &'a [Argument], span: Span) {
        self.calls.push((function, span));
        self.arguments(arguments);
        for (position, argument) in arguments.iter().enumerate() {
            if let Argument::Array(place) = argument {
                self.lends.push((place, function, position));
            }
        }
    }

    pub fn arguments(&mut self, arguments: &'a [Argument]) {
        for argument in arguments {
            match argument {
                Argument::Value(value) => self.expression(value),
                Argument::Array(place) => self.place(place),
            }
        }
    }

    /// Where it calls `die()`.
    pub fn death(&self) -> Option<Span> {
        self.actions.iter().find(|(action, _)| matches!(action, Action::Die)).map(|&(_, span)| span)
    }

    fn expressions(&mut self, expressions: impl IntoIterator<Item = &'a Expr>) {
        expressions.into_iter().for_each(|expression| self.expression(expression));
    }

    pub fn steps(&mut self, steps: &'a [Step]) {
        for step in steps {
            match step.operation {
                Operation::Range => _ = self.draw.get_or_insert(step.span),
                Operation::Library(function) => self.calls.push((function, step.span)),
                _ => {}
            }
            let compared = step.operand.as_ref().and_then(|operand| TypeId::held_by(operand.ty));
            self.observed.extend(compared.map(|ty| (ty, step.span)));
            self.may_fault |= step.may_fault();
            self.expressions(&step.operand);
        }
    }

    fn place(&mut self, place: &'a Place) {
        if let Some(owner) = &place.owner {
            self.living(owner);
            self.foreign_uses.push((place.variable, place.span));
        }
        self.computed_places.extend((place.owner.is_some() || !place.indices.is_empty()).then_some(place));
        self.may_fault |= place.indices.iter().any(|index| index.ty == Type::Int);
        self.uses.push((place.variable, place.span));
        self.expressions(&place.indices);
    }

    fn write(&mut self, place: &'a Place) {
        self.writes.push((place.variable, place.span));
        self.foreign_writes.extend(place.owner.is_some().then_some((place.variable, place.span)));
        self.place(place);
    }
}

pub struct Analysis<'a> {
    pub(super) program: &'a Program,
    pub functions: SecondaryMap<FunctionId, Effects<'a>>,
    /// The array parameters whose elements a call may assign.
    written_parameters: FxHashSet<VariableId>,
}

impl<'a> Analysis<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut analysis =
            Analysis { program, functions: SecondaryMap::new(), written_parameters: FxHashSet::default() };
        let is_parameter = |id: &VariableId| program.variables[*id].storage == Storage::Parameter;
        let mut lenders: SecondaryMap<VariableId, Vec<VariableId>> = SecondaryMap::new();
        let mut pending = Vec::new();
        for (id, function) in &program.functions {
            let effects = Effects::of(|effects| effects.statements(&function.body));
            pending.extend(effects.writes.iter().map(|&(variable, _)| variable).filter(is_parameter));
            for &(place, callee, position) in effects.lends.iter().filter(|(place, ..)| is_parameter(&place.variable)) {
                lenders[program.functions[callee].parameters[position]].push(place.variable);
            }
            analysis.functions[id] = effects;
        }
        while let Some(parameter) = pending.pop() {
            if analysis.written_parameters.insert(parameter) {
                pending.extend(&lenders[parameter]);
            }
        }
        analysis
    }

    /// The variables that this code assigns, itself or by lending them to a function that does.
    pub fn writes<'b>(&'b self, effects: &'b Effects<'a>) -> impl Iterator<Item = (VariableId, Span)> + 'b {
        effects.writes.iter().copied().chain(self.lent_for_writing(effects).map(|place| (place.variable, place.span)))
    }

    pub fn lent_for_writing<'b>(&'b self, effects: &'b Effects<'a>) -> impl Iterator<Item = &'a Place> + 'b {
        let lent = effects.lends.iter().filter(|&&(_, callee, position)| {
            self.written_parameters.contains(&self.program.functions[callee].parameters[position])
        });
        lent.map(|&(place, ..)| place)
    }

    /// Errs towards `true`. Any call of a user's function may be one too deep.
    pub fn may_fault(&self, start: &Effects<'a>) -> bool {
        let calls_user = |effects: &Effects| effects.calls.iter().any(|&(id, _)| !self.program.functions[id].built_in);
        self.reach(start).into_iter().any(|effects| effects.may_fault || calls_user(effects))
    }

    /// This code's effects, then those of every function that it can reach.
    pub fn reach<'b>(&'b self, start: &'b Effects<'a>) -> Vec<&'b Effects<'a>> {
        let (mut reached, mut seen) = (vec![start], FxHashSet::default());
        let mut next = 0;
        while let Some(&effects) = reached.get(next) {
            let fresh = effects.calls.iter().filter(|(callee, _)| seen.insert(*callee));
            reached.extend(fresh.map(|(callee, _)| &self.functions[*callee]));
            next += 1;
        }
        reached
    }

    /// For each function, the greatest finding among those that it can reach. Takes linear time.
    pub fn greatest<K: Ord + Copy, T: Copy>(
        &self,
        find: impl Fn(&Effects<'a>) -> Option<(K, T)>,
    ) -> SecondaryMap<FunctionId, Option<(K, T)>> {
        let mut callers: SecondaryMap<FunctionId, Vec<FunctionId>> = SecondaryMap::new();
        let mut findings = Vec::new();
        for (id, effects) in self.functions.iter() {
            effects.calls.iter().for_each(|(callee, _)| callers[*callee].push(id));
            findings.extend(find(effects).map(|finding| (id, finding)));
        }
        findings.sort_by_key(|(_, (key, _))| std::cmp::Reverse(*key));
        let mut greatest = SecondaryMap::new();
        for (source, finding) in findings {
            let mut pending = vec![source];
            while let Some(function) = pending.pop() {
                let slot: &mut Option<_> = &mut greatest[function];
                if slot.is_none() {
                    *slot = Some(finding);
                    pending.extend(&callers[function]);
                }
            }
        }
        greatest
    }
}
