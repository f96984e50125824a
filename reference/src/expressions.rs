//! The rules for expressions.

use crate::state::{Location, Outcome, State, Value, with_stack};
use simc_front::limits::SLACK;
use simc_front::source::Span;
use simc_front::tree::*;

impl<'a> State<'a> {
    pub fn holds(&mut self, condition: &'a Expr) -> Outcome<bool> {
        Ok(self.evaluate(condition)? != 0)
    }

    pub fn evaluate(&mut self, expression: &'a Expr) -> Outcome<Value> {
        with_stack(|| match &expression.kind {
            ExprKind::Literal(value) => Ok(*value),
            ExprKind::Read(place) => Ok(self.locate(place)?.get()),
            ExprKind::Chain(first, steps) => self.evaluate(first).and_then(|value| self.apply(value, first.ty, steps)),
            ExprKind::Conditional(arms, otherwise) => {
                for (condition, value) in arms {
                    if self.holds(condition)? {
                        return self.evaluate(value);
                    }
                }
                self.evaluate(otherwise)
            }
            ExprKind::Choice(arms) => {
                let weights = arms
                    .iter()
                    .map(|(weight, _)| Ok((self.evaluate(weight)?, weight.span)))
                    .collect::<Outcome<Vec<_>>>()?;
                let arm = self.choose(&weights, expression.span)?;
                self.evaluate(&arms[arm].1)
            }
            ExprKind::Categorical(place) => {
                let row = self.locate(place)?;
                let weights: Vec<_> = (0..row.lengths[0]).map(|index| (row.at(index).get(), expression.span)).collect();
                Ok(self.choose(&weights, expression.span)? as u64)
            }
            ExprKind::Call(function, arguments) => {
                self.arguments(arguments).and_then(|it| self.call(*function, it, expression.span))
            }
            ExprKind::Length(place) => Ok(self.locate(place)?.lengths[0]),
            ExprKind::Id => Ok(self.itself().1),
            ExprKind::Draw => Ok(self.actor.stream.unit().to_bits()),
            ExprKind::Aggregate(aggregate) => self.aggregate(aggregate, expression.span),
            ExprKind::InStream(name, value) => {
                let outer = self.actor.turn_to_stream(Some(*name), &self.program.streams);
                let value = self.evaluate(value)?;
                self.actor.turn_to_stream(outer, &self.program.streams);
                Ok(value)
            }
            ExprKind::Console(service @ (Service::PrintValue | Service::PrintLine), Some(argument)) => {
                self.evaluate(argument).inspect(|&argument| self.print(*service, argument))
            }
            ExprKind::Console(service, argument) => {
                let argument = argument.as_ref().map_or(Ok(0), |argument| self.evaluate(argument))?;
                let read = self.console.as_mut().map_or(Ok(None), |console| console.serve(*service, argument))?;
                read.map_or_else(|| self.fault(Fault::Input, &[], expression.span), Ok)
            }
            ExprKind::After(statements, value) => self.block(statements).and_then(|_| self.evaluate(value)),
            ExprKind::Itself => Ok(self.itself().1 + 1),
            ExprKind::Subject(variable) => Ok(self.locals[variable].get()),
            ExprKind::Numbered(ty, id) => {
                self.evaluate(id).map(|id| if self.is_living((*ty, id)) { id + 1 } else { 0 })
            }
            ExprKind::IdOf(object) => Ok(self.follow(object)?.1),
            ExprKind::Message(receiver, function, arguments) => self.send(receiver, *function, expression, arguments),
            ExprKind::Search(search) => self.search(search),
            ExprKind::Contains(set, object) => self.contains(set, object).map(Value::from),
            ExprKind::Birth(birth) => self.arguments(&birth.arguments).and_then(|it| self.give_birth(birth, it)),
            ExprKind::Primitive(..) => unreachable!("no program can call the functions that have these"),
        })
    }

    fn print(&self, service: Service, argument: Value) {
        let Some((printer, interface)) = self.printer else { return };
        if service == Service::PrintValue {
            return printer.add_value(argument);
        }
        let (ty, id) = self.actor.who.map_or((0, 0), |(ty, id)| (u64::from(ty.as_u32()) + 1, id));
        printer.add_value(ty);
        printer.add_value(id);
        printer.end_line(interface, argument, self.iteration);
    }

    pub fn locate(&mut self, place: &'a Place) -> Outcome<Location> {
        Ok(self.find(place)?.seen)
    }

    /// Takes one draw, and gives the arm that it falls on.
    fn choose(&mut self, weights: &[(Value, Span)], span: Span) -> Outcome<usize> {
        let (mut sums, mut total, mut last_positive) = (Vec::new(), 0.0_f64, 0);
        for (arm, &(bits, span)) in weights.iter().enumerate() {
            let weight = f64::from_bits(bits);
            if weight < -SLACK || weight.is_nan() {
                return self.fault(Fault::Weight, &[bits], span);
            }
            total += weight.max(0.0);
            last_positive = if weight > 0.0 { arm } else { last_positive };
            sums.push(total);
        }
        if total == 0.0 || total.is_infinite() {
            return self.fault(Fault::WeightTotal, &[total.to_bits()], span);
        }
        let point = self.actor.stream.unit() * total;
        Ok(sums.iter().position(|&sum| point < sum).unwrap_or(last_positive))
    }
}
