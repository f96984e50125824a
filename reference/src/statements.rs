//! The rules for statements, definitions and calls.

use crate::state::{Location, Outcome, State, Value, with_stack};
use simc_front::source::Span;
use simc_front::tree::*;
use simc_runtime::system::memory;
use std::rc::Rc;

/// How a statement ends.
pub enum Flow {
    Onward,
    Break,
    Continue,
    Return(Value),
}

impl<'a> State<'a> {
    pub fn block(&mut self, statements: &'a [Statement]) -> Outcome<Flow> {
        for statement in statements {
            match with_stack(|| self.statement(statement))? {
                Flow::Onward => {}
                jump => return Ok(jump),
            }
        }
        Ok(Flow::Onward)
    }

    fn statement(&mut self, statement: &'a Statement) -> Outcome<Flow> {
        match statement {
            Statement::Define(definition) => self.define(definition)?,
            Statement::Assign(place, value) => self.assign(place, value)?,
            Statement::Update(place, steps) => self.update(place, steps)?,
            Statement::Each(each) => return self.each(each),
            Statement::Act(action, span) => self.act(action, *span)?,
            Statement::Evaluate(value) => _ = self.evaluate(value)?,
            Statement::If(arms, otherwise) => {
                for (condition, body) in arms {
                    if self.holds(condition)? {
                        return self.block(body);
                    }
                }
                return self.block(otherwise);
            }
            Statement::Loop { condition, body, step } => {
                while self.holds(condition)? {
                    match self.block(body)? {
                        Flow::Onward | Flow::Continue => self.block(step)?,
                        Flow::Break => break,
                        returned @ Flow::Return(_) => return Ok(returned),
                    };
                }
            }
            Statement::Break(_) => return Ok(Flow::Break),
            Statement::Continue(_) => return Ok(Flow::Continue),
            Statement::Return(value, _) => {
                return value.as_ref().map_or(Ok(0), |value| self.evaluate(value)).map(Flow::Return);
            }
            Statement::Require { condition, message, details, span } => {
                if !self.holds(condition)? {
                    let details = details.iter().map(|detail| self.evaluate(detail)).collect::<Outcome<Vec<_>>>()?;
                    return self.fail(message, &details, *span);
                }
            }
        }
        Ok(Flow::Onward)
    }

    /// Binds a variable to new cells that hold zero.
    pub fn allocate(&mut self, definition: &'a Definition) -> Outcome<Location> {
        let variable = &self.program.variables[definition.variable];
        let mut computed = Vec::new();
        for written in &definition.lengths {
            match self.evaluate(written)? {
                length if (length as i64) < 0 => return self.fault(Fault::NegativeLength, &[length], written.span),
                length => computed.push(length),
            }
        }
        let mut computed = computed.into_iter();
        let lengths: Vec<_> =
            variable.dimensions.iter().filter_map(|dimension| dimension.length.or_else(|| computed.next())).collect();
        let count = lengths.iter().fold(1u128, |count, &length| count.saturating_mul(length.into()));
        let cells = Rc::new(memory::allocate(count, || format!("the array `{}`", variable.name))?);
        let location = Location { cells, offset: 0, lengths };
        self.environment(definition.variable).insert(definition.variable, location.clone());
        Ok(location)
    }

    pub fn define(&mut self, definition: &'a Definition) -> Outcome<()> {
        // A member has had its cells since its object was made.
        let Location { cells, .. } = match self.program.variables[definition.variable].storage {
            Storage::Member(_) => self.environment(definition.variable)[&definition.variable].clone(),
            _ => self.allocate(definition)?,
        };
        match &definition.initialiser {
            // Writing a large array's zeros would make the system find memory for them all.
            Initialiser::Zero if self.program.variables[definition.variable].storage == Storage::Global => {}
            Initialiser::Zero => cells.iter().for_each(|cell| cell.set(0)),
            Initialiser::Value(value) => cells[0].set(self.evaluate(value)?),
            Initialiser::Data(values) => cells.iter().zip(values).for_each(|(cell, &value)| cell.set(value)),
            Initialiser::Elements(values) => {
                for (cell, value) in cells.iter().zip(values) {
                    cell.set(self.evaluate(value)?);
                }
            }
        }
        Ok(())
    }

    pub fn arguments(&mut self, arguments: &'a [Argument]) -> Outcome<Vec<Location>> {
        let pass = |argument: &'a Argument| match argument {
            Argument::Value(value) => self.evaluate(value).map(Location::scalar),
            Argument::Array(place) => {
                self.locate(place).map(|array| Location { lengths: vec![array.lengths.iter().product()], ..array })
            }
        };
        arguments.iter().map(pass).collect()
    }

    pub fn call(&mut self, id: FunctionId, arguments: Vec<Location>, span: Span) -> Outcome<Value> {
        let function = &self.program.functions[id];
        let (depth, built_in_call) = (self.depth, self.built_in_call);
        if function.built_in {
            self.built_in_call.get_or_insert(span);
        } else if self.depth == self.program.call_depth {
            return self.fault(Fault::CallDepth, &[], span);
        } else {
            self.depth += 1;
        }
        let callers = std::mem::replace(&mut self.locals, function.parameters.iter().copied().zip(arguments).collect());
        let flow = self.block(&function.body)?;
        (self.locals, self.depth, self.built_in_call) = (callers, depth, built_in_call);
        Ok(if let Flow::Return(value) = flow { value } else { 0 })
    }
}
