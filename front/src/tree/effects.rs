//! What a piece of code reads, writes, calls and draws.
//!
//! [`Effects`] lists what code does itself. [`Analysis`] follows the calls.

use super::*;
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

#[derive(Clone, Default)]
pub struct Effects<'a> {
    /// Every variable named, whether read or written.
    pub uses: Vec<(VariableId, Span)>,
    pub writes: Vec<(VariableId, Span)>,
    /// The statements that `Statement::as_addition` knows.
    pub additions: Vec<&'a Statement>,
    pub defines: Vec<VariableId>,
    pub calls: Vec<(FunctionId, Span)>,
    /// Arrays passed by reference: the argument, and the function and position that receive it.
    pub lends: Vec<(&'a Place, FunctionId, usize)>,
    pub draw: Option<Span>,
    /// The arrays that `categorical` is given.
    pub weights: Vec<(VariableId, Span)>,
    pub loops: bool,
    pub aggregates: Vec<(&'a Aggregate, Span)>,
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
                Statement::Require { condition, details, .. } => {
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

    /// What an aggregate does for each object.
    pub fn aggregated(&mut self, aggregate: &'a Aggregate) {
        self.expressions(aggregate.filter.iter().chain(&aggregate.value));
    }

    pub fn expression(&mut self, expression: &'a Expr) {
        if matches!(expression.kind, ExprKind::Choice(_) | ExprKind::Categorical(_) | ExprKind::Draw) {
            self.draw.get_or_insert(expression.span);
        }
        match &expression.kind {
            ExprKind::Literal(_) | ExprKind::Id | ExprKind::Draw => {}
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
                self.aggregates.push((aggregate, expression.span));
                self.aggregated(aggregate);
            }
            ExprKind::Console(_, value) => self.expressions(value.as_deref()),
            ExprKind::After(statements, value) => {
                self.statements(statements);
                self.expression(value);
            }
        }
    }

    pub fn call(&mut self, function: FunctionId, arguments: &'a [Argument], span: Span) {
        self.calls.push((function, span));
        for (position, argument) in arguments.iter().enumerate() {
            match argument {
                Argument::Value(value) => self.expression(value),
                Argument::Array(place) => {
                    self.place(place);
                    self.lends.push((place, function, position));
                }
            }
        }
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
            self.expressions(&step.operand);
        }
    }

    fn place(&mut self, place: &'a Place) {
        self.uses.push((place.variable, place.span));
        self.expressions(&place.indices);
    }

    fn write(&mut self, place: &'a Place) {
        self.writes.push((place.variable, place.span));
        self.place(place);
    }
}

pub struct Analysis<'a> {
    program: &'a Program,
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
        let lent = effects.lends.iter().filter(|&&(_, callee, position)| {
            self.written_parameters.contains(&self.program.functions[callee].parameters[position])
        });
        effects.writes.iter().copied().chain(lent.map(|(place, ..)| (place.variable, place.span)))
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
