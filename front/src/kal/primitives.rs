//! The routines that every program has.

use super::expressions::Term;
use super::{Checker, Kind, Value};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::{Cursor, Name};
use crate::tree::*;

#[derive(Clone, Copy)]
pub enum Primitive {
    Write(Service, Kind),
    Read(Service, Kind),
    /// From any type.
    Convert(Kind),
    SizeOf,
}

const PRIMITIVES: [(&str, Primitive); 12] = [
    ("WriteInt", Primitive::Write(Service::WriteInt, Kind::Int)),
    ("WriteFloat", Primitive::Write(Service::WriteFloat, Kind::Float)),
    ("WriteChar", Primitive::Write(Service::WriteChar, Kind::Char)),
    ("WriteBool", Primitive::Write(Service::WriteBool, Kind::Bool)),
    ("ReadInt", Primitive::Read(Service::ReadInt, Kind::Int)),
    ("ReadFloat", Primitive::Read(Service::ReadFloat, Kind::Float)),
    ("ReadChar", Primitive::Read(Service::ReadChar, Kind::Char)),
    ("ReadBool", Primitive::Read(Service::ReadBool, Kind::Bool)),
    ("ToInt", Primitive::Convert(Kind::Int)),
    ("ToFloat", Primitive::Convert(Kind::Float)),
    ("ToChar", Primitive::Convert(Kind::Char)),
    ("SizeOf", Primitive::SizeOf),
];

pub fn names<'a>() -> impl Iterator<Item = &'a str> {
    PRIMITIVES.iter().map(|(name, _)| *name)
}

pub fn find(name: &str) -> Option<Primitive> {
    PRIMITIVES.iter().find(|(known, _)| *known == name).map(|&(_, primitive)| primitive)
}

impl Checker {
    pub(super) fn primitive(
        &self,
        p: &mut Cursor,
        primitive: Primitive,
        name: &Name,
        mut arguments: Vec<Option<Term>>,
        span: Span,
    ) -> Option<Term> {
        let wanted = usize::from(!matches!(primitive, Primitive::Read(..)));
        if arguments.len() != wanted {
            p.report(Diagnostic::argument_count(&name.text, span, wanted, arguments.len()));
            return None;
        }
        Some(match (primitive, arguments.pop().flatten()) {
            (Primitive::Read(service, kind), _) => Term::of_call(ExprKind::Console(service, None), Some(kind), span),
            (Primitive::Write(service, kind), argument) => {
                let value = self.scalar(p, argument);
                Term::of_call(ExprKind::Console(service, Some(Box::new(self.of_kind(p, value, kind)?))), None, span)
            }
            (Primitive::Convert(kind), argument) => Term::Value(convert(self.scalar(p, argument)?, kind, span)),
            (Primitive::SizeOf, Some(Term::Array(place, _))) => {
                Term::of_call(ExprKind::Length(place), Some(Kind::Int), span)
            }
            (Primitive::SizeOf, other) => {
                other
                    .into_iter()
                    .for_each(|_| p.report(Diagnostic::error(span, "`SizeOf` takes an array, passed as `name[]`")));
                return None;
            }
        })
    }
}

fn convert(Value { expr, kind }: Value, wanted: Kind, span: Span) -> Value {
    let whole = match kind {
        Kind::Float if wanted == Kind::Float => return Value { expr: expr.spanning(span), kind },
        Kind::Float => expr.then(Operation::Intify, None, Type::Int, span),
        Kind::Bool => expr.counted(),
        Kind::Int | Kind::Char => expr,
    };
    let converted =
        if wanted == Kind::Float { whole.then(Operation::Floatify, None, Type::Float, span) } else { whole };
    Value::checked(converted.spanning(span), wanted, span)
}
