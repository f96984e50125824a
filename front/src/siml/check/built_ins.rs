//! The built-in functions that the checker knows itself. The rest are written in Siml, in `library`.

use super::actions::Verb;
use super::calls::Called;
use super::{Checker, all};
use crate::diagnostic::Diagnostic;
use crate::library;
use crate::siml::ast;
use crate::source::Span;
use crate::tree::Operation::*;
use crate::tree::Type::{Float, Int};
use crate::tree::*;
use simc_abi::Element::{Byte, Half, Word};

#[derive(Clone, Copy)]
pub enum BuiltIn {
    /// From one type to another.
    Unary(Operation, Type, Type),
    OnInts(Operation),
    Abs,
    /// With one argument it is an aggregate.
    Extreme(Operation, Reduction),
    Aggregate(Reduction),
    Quantile,
    Length,
    Stream,
    Print,
    Stop,
    Dirichlet,
    Multinormal,
    Categorical,
    Id,
    Assert,
    Draw,
    Require,
    Search(fn(Expr) -> Goal),
    Pick,
    Contains,
    /// Along an axis, or else straight.
    Measure(Option<usize>),
    Act(Verb),
    Primitive(Primitive),
    Read(Service, Type),
    Write(Service, Type),
}

/// Each with its header, as an editor shows it.
const PUBLIC: &[(&str, BuiltIn, &str)] = &[
    ("intify", BuiltIn::Unary(Intify, Float, Int), "int intify(float x)"),
    ("floatify", BuiltIn::Unary(Floatify, Int, Float), "float floatify(int n)"),
    ("floor", BuiltIn::Unary(Floor, Float, Float), "float floor(float x)"),
    ("ceil", BuiltIn::Unary(Ceil, Float, Float), "float ceil(float x)"),
    ("sqrt", BuiltIn::Unary(Sqrt, Float, Float), "float sqrt(float x)"),
    ("abs", BuiltIn::Abs, "abs(x)"),
    ("min", BuiltIn::Extreme(Min, Reduction::Min), "min(a, b), or min(Type.member)"),
    ("max", BuiltIn::Extreme(Max, Reduction::Max), "max(a, b), or max(Type.member)"),
    ("count", BuiltIn::Aggregate(Reduction::Count), "int count(Type), or int count(condition)"),
    ("sum", BuiltIn::Aggregate(Reduction::Sum), "sum(Type.member)"),
    ("mean", BuiltIn::Aggregate(Reduction::Mean), "float mean(Type.member)"),
    ("sd", BuiltIn::Aggregate(Reduction::Sd), "float sd(Type.member)"),
    ("quantile", BuiltIn::Quantile, "float quantile(Type.member, float p)"),
    ("stream", BuiltIn::Stream, "stream(\"name\", expression)"),
    ("print", BuiltIn::Print, "void print(\"text\", value, ...)"),
    ("stop", BuiltIn::Stop, "void stop()"),
    ("dirichlet", BuiltIn::Dirichlet, "void dirichlet(const float counts[], float out[])"),
    (
        "multinormal",
        BuiltIn::Multinormal,
        "void multinormal(const float means[], const float covariances[][], float out[])",
    ),
    ("length", BuiltIn::Length, "int length(array)"),
    ("categorical", BuiltIn::Categorical, "categorical(const float weights[])"),
    ("id", BuiltIn::Id, "int id(), or int id(object)"),
    ("assert", BuiltIn::Assert, "void assert(bool condition)"),
    ("argmin", BuiltIn::Search(Goal::Least), "Type argmin(Type.member)"),
    ("argmax", BuiltIn::Search(Goal::Greatest), "Type argmax(Type.member)"),
    ("pick", BuiltIn::Pick, "Type pick(Type)"),
    ("contains", BuiltIn::Contains, "bool contains(set, object)"),
    ("add", BuiltIn::Act(Verb::Add), "void add(set, object)"),
    ("remove", BuiltIn::Act(Verb::Remove), "void remove(set, object)"),
    ("clear", BuiltIn::Act(Verb::Clear), "void clear(set)"),
    ("dx", BuiltIn::Measure(Some(0)), "dx(object)"),
    ("dy", BuiltIn::Measure(Some(1)), "dy(object)"),
    ("distance", BuiltIn::Measure(None), "float distance(object)"),
    ("move", BuiltIn::Act(Verb::Move), "void move(x, y)"),
    ("random_walk", BuiltIn::Act(Verb::RandomWalk), "void random_walk()"),
    ("move_to_empty", BuiltIn::Act(Verb::MoveToEmpty), "void move_to_empty()"),
    ("kill", BuiltIn::Act(Verb::Kill), "void kill(object)"),
    ("die", BuiltIn::Act(Verb::Die), "void die()"),
];

/// Only the library may use these.
const PRIVATE: &[(&str, BuiltIn)] = &[
    ("bits", BuiltIn::Unary(Reinterpret, Float, Int)),
    ("from_bits", BuiltIn::Unary(Reinterpret, Int, Float)),
    ("truncate", BuiltIn::Unary(Truncate, Float, Int)),
    ("and", BuiltIn::OnInts(BitAnd)),
    ("or", BuiltIn::OnInts(BitOr)),
    ("xor", BuiltIn::OnInts(BitXor)),
    ("shift_left", BuiltIn::OnInts(ShiftLeft)),
    ("shift_right", BuiltIn::OnInts(ShiftRight)),
    ("shift_right_signed", BuiltIn::OnInts(ShiftRightSigned)),
    ("multiply_high", BuiltIn::OnInts(MultiplyHigh)),
    ("checked_add", BuiltIn::OnInts(Add)),
    ("checked_subtract", BuiltIn::OnInts(Subtract)),
    ("checked_multiply", BuiltIn::OnInts(Multiply)),
    ("draw", BuiltIn::Draw),
    ("require", BuiltIn::Require),
    ("byte", BuiltIn::Primitive(Primitive::Load(Byte))),
    ("half", BuiltIn::Primitive(Primitive::Load(Half))),
    ("word", BuiltIn::Primitive(Primitive::Load(Word))),
    ("set_byte", BuiltIn::Primitive(Primitive::Store(Byte))),
    ("set_half", BuiltIn::Primitive(Primitive::Store(Half))),
    ("set_word", BuiltIn::Primitive(Primitive::Store(Word))),
    ("prefetch_half", BuiltIn::Primitive(Primitive::Prefetch(Half))),
    ("prefetch_word", BuiltIn::Primitive(Primitive::Prefetch(Word))),
    ("resize", BuiltIn::Primitive(Primitive::Resize)),
    ("read_int", BuiltIn::Read(Service::ReadInt, Int)),
    ("read_float", BuiltIn::Read(Service::ReadFloat, Float)),
    ("read_char", BuiltIn::Read(Service::ReadChar, Int)),
    ("read_bool", BuiltIn::Read(Service::ReadBool, Type::Bool)),
    ("is_input_over", BuiltIn::Read(Service::IsInputOver, Type::Bool)),
    ("write_int", BuiltIn::Write(Service::WriteInt, Int)),
    ("write_float", BuiltIn::Write(Service::WriteFloat, Float)),
    ("write_char", BuiltIn::Write(Service::WriteChar, Int)),
    ("write_bool", BuiltIn::Write(Service::WriteBool, Type::Bool)),
];

pub fn names<'a>() -> impl Iterator<Item = &'a str> {
    PUBLIC.iter().map(|(name, ..)| *name).chain(library::PUBLIC.iter().copied())
}

pub fn find(name: &str, in_library: bool) -> Option<(BuiltIn, &'static str)> {
    let private = || PRIVATE.iter().find(|(known, _)| in_library && *known == name).copied();
    let public = PUBLIC.iter().find(|(known, ..)| *known == name).map(|&(_, built_in, header)| (built_in, header));
    public.or_else(|| private().map(|(name, built_in)| (built_in, name)))
}

impl Checker<'_> {
    pub(super) fn built_in(&mut self, (built_in, header): (BuiltIn, &str), call: &ast::Call) -> Option<Called> {
        self.workspace.mention(call.name.span, None, || header.into());
        let span = call.span;
        match (built_in, &call.arguments[..]) {
            (BuiltIn::Aggregate(reduction) | BuiltIn::Extreme(_, reduction), [argument]) => {
                return self.aggregate(reduction, argument, None, call).map(Called::Value);
            }
            (BuiltIn::Quantile, [argument, p]) => {
                let p = self.expect(p, Float)?;
                return self.aggregate(Reduction::Quantile, argument, Some(p), call).map(Called::Value);
            }
            (BuiltIn::Quantile, _) => {}
            (BuiltIn::Search(goal), [argument]) => return self.extreme(goal, argument, call).map(Called::Value),
            (BuiltIn::Pick, [argument]) => return self.pick(argument, call).map(Called::Value),
            _ => self.refuse_selection(call)?,
        }
        let value = match (built_in, &call.arguments[..]) {
            (BuiltIn::Unary(Intify, ..), [x]) => match self.value(x)? {
                x @ Expr { ty: Type::Enum(_), .. } => x.retyped(Int),
                x => self.convert(x, Float)?.then(Intify, None, Int, span),
            },
            (BuiltIn::Stream, [name, value]) => return self.in_stream(name, value, span),
            (BuiltIn::Print, arguments) => return self.print(arguments, span).map(Called::Void),
            (BuiltIn::Stop, []) => return Some(Called::Void(self.stop(span))),
            (BuiltIn::Dirichlet, [counts, out]) => return self.dirichlet(counts, out, span),
            (BuiltIn::Multinormal, [means, covariances, out]) => {
                return self.multinormal([means, covariances, out], span);
            }
            (BuiltIn::Unary(operation, from, to), [x]) => self.expect(x, from)?.then(operation, None, to, span),
            (BuiltIn::OnInts(operation), [a, b]) => {
                self.expect(a, Int)?.then(operation, Some(self.expect(b, Int)?), Int, span)
            }
            (BuiltIn::Abs, [x]) => {
                let x = self.value(x).and_then(|x| self.number(x))?;
                let ty = x.ty;
                x.then(Abs, None, ty, span)
            }
            (BuiltIn::Extreme(operation, _), [a, b]) => {
                let (a, b) = self.value(a).zip(self.value(b))?;
                self.binary(a, operation, span, b)?
            }
            (BuiltIn::Length, [array]) => {
                let (place, open) = self.array(array)?;
                match open.first()?.length.filter(|_| !self.measured.contains_key(&place.variable)) {
                    Some(length) if place.indices.is_empty() && place.is_at_hand() => Expr::int(length as i64, span),
                    _ => Expr { kind: ExprKind::Length(place), ty: Int, span },
                }
            }
            (BuiltIn::Categorical, [weights]) => {
                let (place, dimension) = self.row(weights, Float)?;
                Expr { kind: ExprKind::Categorical(place), ty: dimension.index_type, span }
            }
            (BuiltIn::Id, []) if self.context.in_object => Expr { kind: ExprKind::Id, ty: Int, span },
            (BuiltIn::Id, []) => {
                let error = Diagnostic::error(span, "`id()` belongs in an object's code");
                return self.fail(error.help("call it inside the type, and pass the number as an argument"));
            }
            (BuiltIn::Id, [object]) => Expr { kind: ExprKind::IdOf(Box::new(self.object(object)?.0)), ty: Int, span },
            (BuiltIn::Contains, arguments @ [_, _]) => {
                let (set, object) = self.set_and_object(arguments)?;
                Expr { kind: ExprKind::Contains(set, Box::new(object)), ty: Type::Bool, span }
            }
            (BuiltIn::Measure(axis), [object]) => self.measure(axis, object, call)?,
            (BuiltIn::Act(verb), given) if given.len() == verb.arguments() => {
                return self.action(verb, call).map(Called::Void);
            }
            (BuiltIn::Primitive(primitive), operands) => {
                let operands = all(operands.iter().map(|operand| self.expect(operand, Int)))?;
                Expr { kind: ExprKind::Primitive(primitive, operands), ty: Int, span }
            }
            (BuiltIn::Read(service, ty), []) => Expr { kind: ExprKind::Console(service, None), ty, span },
            (BuiltIn::Write(service, ty), [value]) => {
                Expr { kind: ExprKind::Console(service, Some(Box::new(self.expect(value, ty)?))), ty: Type::Bool, span }
            }
            (BuiltIn::Draw, []) => Expr { kind: ExprKind::Draw, ty: Float, span },
            (BuiltIn::Assert, [condition]) => return self.require(condition, "assertion failed", &[], call),
            (BuiltIn::Require, [condition, ast::Expr { kind: ast::ExprKind::Text(message), .. }, details @ ..]) => {
                return self.require(condition, message, details, call);
            }
            (_, given) => {
                let wanted = match built_in {
                    BuiltIn::Id | BuiltIn::Draw | BuiltIn::Stop => 0,
                    BuiltIn::Quantile | BuiltIn::Stream | BuiltIn::Dirichlet => 2,
                    BuiltIn::Multinormal => 3,
                    BuiltIn::Extreme(..) | BuiltIn::OnInts(_) | BuiltIn::Require | BuiltIn::Contains => 2,
                    BuiltIn::Act(verb) => verb.arguments(),
                    _ => 1,
                };
                let error = Diagnostic::argument_count(&call.name.text, span, wanted, given.len());
                return self.fail(error.note(format!("it is `{header}`")));
            }
        };
        Some(Called::Value(value))
    }

    fn stop(&mut self, span: Span) -> Statement {
        let program = &mut self.program;
        let flag = *program.stop.get_or_insert_with(|| {
            let id = program.variables.push(Variable::scalar("is stopped", span, Type::Bool, Storage::Global));
            program.globals.push(Definition::new(id, Initialiser::Zero));
            id
        });
        Statement::Assign(Place::whole(flag, span), Expr::bool(true, span))
    }

    fn require(
        &mut self,
        condition: &ast::Expr,
        message: &str,
        details: &[ast::Expr],
        call: &ast::Call,
    ) -> Option<Called> {
        let condition = self.expect(condition, Type::Bool)?;
        let details = all(details.iter().map(|detail| self.value(detail)))?;
        Some(Called::Void(Statement::Require { condition, message: message.into(), details, span: call.span }))
    }
}
