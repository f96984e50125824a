//! Short ways to make pieces of tree.

use super::*;

impl Program {
    pub(crate) fn call(&self, id: FunctionId, arguments: Vec<Argument>, span: Span) -> Expr {
        Expr { kind: ExprKind::Call(id, arguments), ty: self.functions[id].result.unwrap_or(Type::Bool), span }
    }

    /// A fault in it is reported at `span`.
    pub(crate) fn call_library(&self, name: &str, arguments: impl IntoIterator<Item = Expr>, span: Span) -> Expr {
        self.call(self.library.functions[name], arguments.into_iter().map(Argument::Value).collect(), span)
    }

    pub(crate) fn new_int(&mut self, name: &str, span: Span) -> VariableId {
        self.variables.push(Variable::scalar(name, span, Type::Int, Storage::Local))
    }

    pub(crate) fn new_constant_array(&mut self, name: &str, ty: Type, elements: Vec<u64>, span: Span) -> Argument {
        let dimensions = vec![Dimension::of_ints(Some(elements.len() as u64))];
        let array = Variable { dimensions, constant: true, ..Variable::scalar(name, span, ty, Storage::Global) };
        let id = self.variables.push(array);
        self.globals.push(Definition::new(id, Initialiser::Data(elements)));
        Argument::Array(Place::whole(id, span))
    }

    pub(crate) fn new_main(&mut self, body: Vec<Statement>, span: Span) {
        self.main = Some(self.functions.push(Function { body, ..Function::new("main", span, Vec::new(), None) }));
    }
}

impl Expr {
    pub(crate) fn read_int(variable: VariableId, span: Span) -> Self {
        Expr::read(Place::whole(variable, span), Type::Int)
    }

    pub(crate) fn compared(self, comparison: Operation, other: i64) -> Self {
        let span = self.span;
        self.then(comparison, Some(Expr::int(other, span)), Type::Bool, span)
    }
}

impl Statement {
    pub(crate) fn define(variable: VariableId, value: Expr) -> Self {
        Statement::Define(Definition::new(variable, Initialiser::Value(value)))
    }

    pub(crate) fn assign(variable: VariableId, value: Expr) -> Self {
        Statement::Assign(Place::whole(variable, value.span), value)
    }

    pub(crate) fn give(value: Expr) -> Self {
        let span = value.span;
        Statement::Return(Some(value), span)
    }

    pub(crate) fn when(condition: Expr, body: Vec<Statement>) -> Self {
        Statement::If(vec![(condition, body)], Vec::new())
    }

    pub(crate) fn repeat(condition: Expr, body: Vec<Statement>) -> Self {
        Statement::Loop { condition, body, step: Vec::new() }
    }

    /// Runs the last case whose number is at most the key's, by halving. The numbers rise.
    pub(crate) fn select(key: &Expr, mut cases: Vec<(i64, Statement)>) -> Vec<Self> {
        if cases.len() < 2 {
            return cases.into_iter().map(|(_, statement)| statement).collect();
        }
        let upper = cases.split_off(cases.len() / 2);
        let is_lower = key.clone().compared(Operation::Less, upper[0].0);
        vec![Statement::If(vec![(is_lower, Self::select(key, cases))], Self::select(key, upper))]
    }
}
