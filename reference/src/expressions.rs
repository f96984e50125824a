//! The rules for expressions.

use crate::state::{Location, Outcome, State, Value, with_stack};
use simc_front::limits::SLACK;
use simc_front::source::Span;
use simc_front::tree::*;
use simc_runtime::statistics::Reducer;

impl State<'_> {
    pub fn holds(&mut self, condition: &Expr) -> Outcome<bool> {
        Ok(self.evaluate(condition)? != 0)
    }

    pub fn evaluate(&mut self, expression: &Expr) -> Outcome<Value> {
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
            ExprKind::Id => Ok(self.owner.map_or(0, |(_, id)| id as u64)),
            ExprKind::Draw => Ok(self.stream.unit().to_bits()),
            ExprKind::Aggregate(aggregate) => self.aggregate(aggregate, expression.span),
            ExprKind::Console(service, argument) => {
                let argument = argument.as_ref().map_or(Ok(0), |argument| self.evaluate(argument))?;
                let read = self.console.as_mut().map_or(Ok(None), |console| console.serve(*service, argument))?;
                read.map_or_else(|| self.fault(Fault::Input, &[], expression.span), Ok)
            }
            ExprKind::After(statements, value) => self.block(statements).and_then(|_| self.evaluate(value)),
        })
    }

    pub fn locate(&mut self, place: &Place) -> Outcome<Location> {
        let mut location = self.environment(place.variable)[&place.variable].clone();
        for written in &place.indices {
            let (index, length) = (self.evaluate(written)?, location.lengths[0]);
            if index >= length {
                return self.fault(Fault::Index, &[index, length], written.span);
            }
            location = location.at(index);
        }
        Ok(location)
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
        let point = self.stream.unit() * total;
        Ok(sums.iter().position(|&sum| point < sum).unwrap_or(last_positive))
    }

    fn aggregate(&mut self, aggregate: &Aggregate, span: Span) -> Outcome<Value> {
        let Aggregate { reduction, over, ref filter, ref value } = *aggregate;
        let of_floats = value.as_ref().is_some_and(|value| value.ty == Type::Float);
        let (outer, mut values, mut selected) = (self.subject, Vec::new(), Vec::new());
        for id in 0..self.population(over).len() {
            self.subject = Some((over, id));
            let counts = filter.as_ref().map_or(Ok(true), |filter| self.holds(filter))?;
            values.push(
                value
                    .as_ref()
                    .filter(|_| counts)
                    .map_or(Ok(reduction.neutral(of_floats)), |value| self.evaluate(value))?,
            );
            selected.push(counts.into());
        }
        self.subject = outer;
        let reduced = Reducer::new(reduction, of_floats).reduce(&values, &selected);
        match reduction {
            Reduction::Sum if reduced.overflowed => self.fault(Fault::Overflow, &[], span),
            Reduction::Min | Reduction::Max if reduced.count == 0 => self.fault(Fault::NoObjects, &[], span),
            _ => Ok(reduced.bits),
        }
    }
}
