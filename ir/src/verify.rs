//! Checks a function after every pass. The rules:
//!
//! - a value is defined once, and used only after that and within the region of its definition;
//! - every operation has operands and a result of the types that it takes;
//! - a jump goes to a block around it, with values of that block's result types;
//! - `Repeat` ends only a block's own body, with values of its parameters' types.

use crate::*;
use cranelift_entity::{EntitySet, SecondaryMap};
use simc_abi::Element;
use std::fmt;

/// A mistake of simc's own.
#[derive(Debug)]
pub struct Bug(pub String);

impl fmt::Display for Bug {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// `callee` gives the functions that this one may call. The error ends with the function's text.
pub(crate) fn verify<'a>(
    function: &'a Function,
    callee: &'a dyn Fn(FunctionId) -> Option<&'a Function>,
    pass: &str,
) -> Result<(), Bug> {
    broken_rule(function, callee).map_or(Ok(()), |problem| {
        let listing = text::with_own_numbers(function);
        Err(Bug(format!("after the pass `{pass}`, in `{}`: {problem}\n{}", function.name, listing.trim_end())))
    })
}

pub(crate) fn broken_rule<'a>(
    function: &'a Function,
    callee: &'a dyn Fn(FunctionId) -> Option<&'a Function>,
) -> Option<String> {
    let mut verifier = Verifier {
        function,
        callee,
        defined: EntitySet::new(),
        in_scope: EntitySet::new(),
        labels: SecondaryMap::new(),
    };
    verifier.labels[Label::RETURN] = Some(function.result.into_iter().collect());
    verifier.region(&function.body, &function.params, None).err()
}

struct Verifier<'a> {
    function: &'a Function,
    callee: &'a dyn Fn(FunctionId) -> Option<&'a Function>,
    defined: EntitySet<Value>,
    in_scope: EntitySet<Value>,
    labels: SecondaryMap<Label, Option<Vec<Type>>>,
}

impl Verifier<'_> {
    fn types(&self, values: &[Value]) -> Vec<Type> {
        values.iter().map(|&value| self.function.ty(value)).collect()
    }

    fn used(&self, values: &[Value]) -> Result<Vec<Type>, String> {
        match values.iter().find(|&&value| !self.in_scope.contains(value) && self.function.constant_of(value).is_none())
        {
            Some(value) => Err(format!("{value} is used out of scope")),
            None => Ok(self.types(values)),
        }
    }

    fn define(&mut self, values: &[Value]) -> Result<(), String> {
        for &value in values {
            if !self.defined.insert(value) || self.function.constant_of(value).is_some() {
                return Err(format!("{value} is defined twice"));
            }
            self.in_scope.insert(value);
        }
        Ok(())
    }

    fn region(&mut self, region: &Region, params: &[Value], repeats_with: Option<Vec<Type>>) -> Result<(), String> {
        self.define(params)?;
        for inst in &region.insts {
            let args = self.used(inst.args())?;
            match inst {
                Inst::Op(operation) if self.fits(operation, &args) => {}
                Inst::If(branch) if args == [Type::Bool] => self.region(&branch.body, &[], None)?,
                Inst::Block(block) if args == self.types(&block.params) => {
                    self.labels[block.label] = Some(self.types(&block.results));
                    self.region(&block.body, &block.params, Some(args))?;
                    self.labels[block.label] = None;
                }
                Inst::Op(operation) => return Err(format!("{:?} has the wrong types: {args:?}", operation.op)),
                _ => return Err(format!("a block or branch has the wrong types: {args:?}")),
            }
            self.define(inst.results())?;
        }
        let wanted = match region.exit {
            Exit::Jump(label, _) => self.labels[label].as_ref(),
            Exit::Repeat(_) => repeats_with.as_ref(),
            Exit::Unreachable => Some(&Vec::new()),
        };
        if wanted != Some(&self.used(region.exit.args())?) {
            return Err(format!("{:?} does not fit its target", region.exit));
        }
        for &value in params.iter().chain(region.insts.iter().flat_map(Inst::results)) {
            self.in_scope.remove(value);
        }
        Ok(())
    }

    fn fits(&self, operation: &Operation, args: &[Type]) -> bool {
        use Type::*;
        let result = operation.result.map(|value| self.function.ty(value));
        let holds = |element: &Element, ty: &Type| *ty == Int || *ty == Float && *element == Element::Word;
        match (operation.op, args, &result) {
            (Op::Buffer(_) | Op::Snapshot(_), [], Some(Buffer(_))) | (Op::Settled(_) | Op::Get(_), [], Some(_)) => true,
            (Op::Growing, [Int], Some(Buffer(_))) => true,
            (Op::LocalArray(id), [], Some(Buffer(element))) => {
                self.function.arrays.get(id).is_some_and(|array| array.element == *element)
            }
            (Op::StoreLanes, [Buffer(Element::Byte), Int, Bool], None) | (Op::Prefetch, [Buffer(_), Int], None) => true,
            (Op::Load | Op::LoadLanes | Op::Fetch | Op::FetchLanes, [Buffer(element), Int], Some(ty))
            | (Op::Lookup, [Buffer(element), Int, Int, Int], Some(ty))
            | (Op::Store | Op::StoreLanes, [Buffer(element), Int, ty], None)
            | (Op::Scatter | Op::StorePacked, [Buffer(element), Int, ty, Bool], None) => holds(element, ty),
            (Op::Check, [Bool, Int, details @ ..], None) => details.len() <= 2,
            (Op::Bind(_), [Buffer(_)], None) | (Op::Set(_) | Op::Show(_), [_], None) => true,
            (Op::Serve(_), [Int], None) | (Op::Enter, [Bool, Int], None) | (Op::Settle, [], None) => true,
            (Op::Detour(_), [], None) | (Op::PutOff, [], Some(Bool)) | (Op::Least, [Float], Some(Float)) => true,
            (Op::Companion, [Int], Some(Int)) => true,
            (Op::Count(_), [Bool, Int | Float], None) => true,
            (Op::Append(_), [Bool, Int | Float] | [Bool, Int | Float, Int], None) => true,
            (Op::Call(id), ..) => (self.callee)(id).is_some_and(|callee| {
                callee.result == result && callee.params.iter().map(|&param| callee.ty(param)).eq(args.iter().copied())
            }),
            (op, ..) => result.is_some() && op.result_type(args) == result,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::builder::Builder;

    fn problem(write: impl FnOnce(&mut Builder)) -> String {
        let mut builder = Builder::new(Function::new("f".into(), PlaceId::default(), None));
        write(&mut builder);
        verify(&builder.finish(), &|_| None, "test").unwrap_err().0
    }

    #[test]
    fn names_the_pass_the_function_and_the_broken_rule() {
        let mixed = problem(|b| {
            let (int, float) = (b.int(1), b.float(1.0));
            b.op(Op::Add, [int, float]);
        });
        assert!(mixed.starts_with("after the pass `test`, in `f`: Add has the wrong types: [Int, Float]\n"));
        assert!(mixed.contains("v2: int = add 1, 1.0"));
        let escaped = problem(|b| {
            b.begin_block();
            let inner = b.op(Op::Lane, []);
            b.end();
            b.op(Op::Mix, [inner]);
        });
        assert!(escaped.contains("v0 is used out of scope"));
        let stale = problem(|b| {
            let label = b.begin_block();
            b.end();
            b.jump(label);
        });
        assert!(stale.contains("does not fit its target"));
    }
}
