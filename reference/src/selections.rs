//! The rules for aggregates, searches and loops over objects.

use crate::state::{Location, Outcome, State, Value};
use crate::statements::Flow;
use simc_front::limits::QUICK_TRIES;
use simc_front::source::Span;
use simc_front::tree::*;
use simc_runtime::statistics::Reducer;
use std::cmp::Ordering;

impl<'a> State<'a> {
    /// The ids, in order.
    fn select(&mut self, selection: &'a Selection) -> Outcome<Vec<u64>> {
        match &selection.among {
            Among::All => Ok(self.living(selection.over)),
            Among::Near(near) => self.near(selection.over, near),
            Among::Set(place) => {
                let set = self.set(place)?;
                let ids = self.sets.get(&set).cloned().unwrap_or_default();
                Ok(ids.into_iter().filter(|&id| self.is_living((selection.over, id))).collect())
            }
        }
    }

    /// Turns to one object, and tells whether it meets the condition.
    fn visit(&mut self, selection: &Selection, id: u64, condition: Option<&'a Expr>) -> Outcome<bool> {
        self.locals.insert(selection.subject, Location::scalar(id + 1));
        condition.map_or(Ok(true), |condition| self.holds(condition))
    }

    pub fn contains(&mut self, set: &'a Place, object: &'a Expr) -> Outcome<bool> {
        let (set, value) = (self.set(set)?, self.evaluate(object)?);
        let who = self.referent(value, object.ty);
        Ok(who.zip(self.sets.get(&set)).is_some_and(|((_, id), ids)| ids.contains(&id)))
    }

    pub fn each(&mut self, Each { selection, body }: &'a Each) -> Outcome<Flow> {
        for id in self.select(selection)? {
            if !self.is_living((selection.over, id)) {
                continue;
            }
            self.visit(selection, id, None)?;
            match self.block(body)? {
                Flow::Onward | Flow::Continue => {}
                Flow::Break => break,
                returned @ Flow::Return(_) => return Ok(returned),
            }
        }
        Ok(Flow::Onward)
    }

    pub fn aggregate(&mut self, aggregate: &'a Aggregate, span: Span) -> Outcome<Value> {
        let Aggregate { reduction, ref selection, ref filter, ref value, ref probability } = *aggregate;
        let p = probability.as_ref().map_or(Ok(0), |written| self.evaluate(written))?;
        if let Some(written) = probability.as_ref().filter(|_| !(0.0..=1.0).contains(&f64::from_bits(p))) {
            return self.fault(Fault::Probability, &[p], written.span);
        }
        let of_floats = value.as_ref().is_some_and(|value| value.ty == Type::Float);
        let (mut values, mut selected) = (Vec::new(), Vec::new());
        for id in self.select(selection)? {
            let counts = self.visit(selection, id, filter.as_ref())?;
            let value = value.as_ref().filter(|_| counts);
            values.push(value.map_or(Ok(reduction.neutral(of_floats)), |value| self.evaluate(value))?);
            selected.push(counts.into());
        }
        let reduced = Reducer::new(reduction, of_floats, f64::from_bits(p)).reduce(&values, &selected);
        let is_one_by_one = of_floats && !matches!(selection.among, Among::All);
        let sum = || values.iter().fold(0.0, |sum, &value| sum + f64::from_bits(value));
        match reduction {
            Reduction::Sum if is_one_by_one => Ok(sum().to_bits()),
            Reduction::Mean if is_one_by_one => Ok((sum() / reduced.count as f64).to_bits()),
            Reduction::Sd if !matches!(selection.among, Among::All) => {
                let kept: Vec<_> =
                    values.iter().zip(&selected).filter(|&(_, &flag)| flag == 1).map(|(&value, _)| value).collect();
                Ok(standard_deviation(&kept, of_floats).to_bits())
            }
            Reduction::Sum if reduced.overflowed => self.fault(Fault::Overflow, &[], span),
            Reduction::Min | Reduction::Max if reduced.count == 0 => self.fault(Fault::NoObjects, &[], span),
            _ => Ok(reduced.bits),
        }
    }

    pub fn search(&mut self, search: &'a Search) -> Outcome<Value> {
        let Search { goal, selection, filter } = search;
        let Some(measure) = search.measure() else { return self.pick(selection, filter.as_ref()) };
        let (mut best, mut chosen) = (None, 0);
        for id in self.select(selection)? {
            if !self.visit(selection, id, filter.as_ref())? {
                continue;
            }
            let value = self.evaluate(measure)?;
            let compare = |other: Value| match measure.ty {
                Type::Float => f64::from_bits(value).partial_cmp(&f64::from_bits(other)),
                _ => Some((value as i64).cmp(&(other as i64))),
            };
            let beats = |other| {
                compare(other).is_some_and(if let Goal::Least(_) = goal { Ordering::is_lt } else { Ordering::is_gt })
            };
            if compare(value).is_some() && best.is_none_or(beats) {
                (best, chosen) = (Some(value), id + 1);
            }
        }
        Ok(chosen)
    }

    fn pick(&mut self, selection: &'a Selection, filter: Option<&'a Expr>) -> Outcome<Value> {
        let known = self.population(selection.over).objects.len();
        let tries = if matches!(selection.among, Among::All) && known > 0 { QUICK_TRIES } else { 0 };
        for _ in 0..tries {
            let position = self.actor.stream.below(known);
            let object = &self.population(selection.over).objects[position];
            let (id, is_living) = (object.id, object.is_living);
            if is_living && self.visit(selection, id, filter)? {
                return Ok(id + 1);
            }
        }
        let mut candidates = Vec::new();
        for id in self.select(selection)? {
            if self.visit(selection, id, filter)? {
                candidates.push(id + 1);
            }
        }
        Ok(candidates.get(self.actor.stream.below(candidates.len())).copied().unwrap_or(0))
    }
}

/// Over a set or a neighbourhood: of the distances from the first value, added one by one.
fn standard_deviation(values: &[Value], of_floats: bool) -> f64 {
    if values.is_empty() || of_floats && values.iter().any(|&value| !f64::from_bits(value).is_finite()) {
        return f64::NAN;
    }
    let distance = |&value: &Value| match of_floats {
        true => f64::from_bits(value) - f64::from_bits(values[0]),
        false => (i128::from(value as i64) - i128::from(values[0] as i64)) as f64,
    };
    let mean = values.iter().map(distance).fold(0.0, |sum, it| sum + it) / values.len() as f64;
    let squares = values.iter().map(|value| distance(value) - mean).fold(0.0, |sum, gap| sum + gap * gap);
    match values.len() {
        1 => 0.0,
        _ if squares.is_nan() => f64::INFINITY,
        count => (squares / (count - 1) as f64).sqrt(),
    }
}
