//! One function's control flow. A value that varies by lane is a vector, and any other stays scalar.

use crate::aliasing::Aliasing;
use crate::debug::FunctionInfo;
use crate::target::Vectors;
use cranelift_entity::SecondaryMap;
use inkwell::AddressSpace;
use inkwell::basic_block::BasicBlock;
use inkwell::builder::{Builder, BuilderError};
use inkwell::context::ContextRef;
use inkwell::intrinsics::Intrinsic;
use inkwell::module::Module;
use inkwell::types::{BasicType, BasicTypeEnum};
use inkwell::values::{
    BasicValue, BasicValueEnum, CallSiteValue, FunctionValue, InstructionOpcode, InstructionValue, PhiValue,
    PointerValue,
};
use rustc_hash::FxHashMap;
use simc_ir::analysis::Variance;
use simc_ir::{self as ir, Exit, FunctionId, Inst, Label, Region, Type, Value};

pub type Built<T> = Result<T, BuilderError>;
pub type Val<'c> = BasicValueEnum<'c>;

pub struct Translator<'a, 'c> {
    pub context: ContextRef<'c>,
    pub module: &'a Module<'c>,
    pub builder: Builder<'c>,
    pub source: &'a ir::Function,
    pub vectors: Vectors,
    function: FunctionValue<'c>,
    pub callees: &'a FxHashMap<FunctionId, FunctionValue<'c>>,
    pub variance: Variance,
    pub aliasing: Aliasing<'c>,
    pub table: PointerValue<'c>,
    pub arrays: Vec<PointerValue<'c>>,
    /// Where the stores of idle lanes go.
    pub sink: PointerValue<'c>,
    pub debug: Option<FunctionInfo<'a, 'c>>,
    values: SecondaryMap<Value, Option<Val<'c>>>,
    targets: FxHashMap<Label, Junction<'a, 'c>>,
}

/// A basic block that takes values.
#[derive(Clone)]
struct Junction<'a, 'c> {
    block: BasicBlock<'c>,
    values: &'a [Value],
    phis: Vec<PhiValue<'c>>,
}

pub fn scalar_type(context: ContextRef<'_>, ty: Type) -> BasicTypeEnum<'_> {
    match ty {
        Type::Bool => context.bool_type().into(),
        Type::Int => context.i64_type().into(),
        Type::Float => context.f64_type().into(),
        Type::Buffer(_) => context.ptr_type(AddressSpace::default()).into(),
    }
}

impl<'a, 'c> Translator<'a, 'c> {
    pub fn define(
        module: &'a Module<'c>,
        source: &'a ir::Function,
        vectors: Vectors,
        function: FunctionValue<'c>,
        callees: &'a FxHashMap<FunctionId, FunctionValue<'c>>,
        mut debug: Option<FunctionInfo<'a, 'c>>,
    ) -> Built<()> {
        let context = module.get_context();
        let builder = context.create_builder();
        builder.position_at_end(context.append_basic_block(function, ""));
        let words = |count: u64| builder.build_alloca(context.i64_type().array_type(count as u32), "");
        let arrays =
            source.arrays.values().map(|array| words((array.length * array.element.bytes() as u64).div_ceil(8)));
        let (arrays, sink) = (arrays.collect::<Built<_>>()?, words((source.lanes > 1).into())?);
        let params = function.get_params();
        let table = params[0].into_pointer_value();
        debug.iter_mut().try_for_each(|debug| debug.declare_variables(&builder, table))?;
        let (values, targets, variance) = (SecondaryMap::new(), FxHashMap::default(), Variance::of(source));
        let mut translator = Translator {
            context,
            module,
            builder,
            source,
            vectors,
            function,
            callees,
            variance,
            aliasing: Aliasing::of(context, source),
            table,
            arrays,
            sink,
            debug,
            values,
            targets,
        };
        source.params.iter().zip(&params[1..]).for_each(|(&param, &value)| translator.values[param] = Some(value));
        translator.region(&source.body, None)
    }

    pub fn value(&self, value: Value) -> Val<'c> {
        self.values[value].unwrap_or_else(|| {
            let bits = self.source.constant_of(value).unwrap_or(0);
            match scalar_type(self.context, self.source.ty(value)) {
                BasicTypeEnum::IntType(ty) => ty.const_int(bits, false).into(),
                _ => self.context.f64_type().const_float(f64::from_bits(bits)).into(),
            }
        })
    }

    pub fn new_block(&self) -> BasicBlock<'c> {
        self.context.append_basic_block(self.function, "")
    }

    pub fn current_block(&self) -> Built<BasicBlock<'c>> {
        self.builder.get_insert_block().ok_or(BuilderError::UnsetPosition)
    }

    fn junction(&mut self, values: &'a [Value]) -> Built<Junction<'a, 'c>> {
        let (here, block) = (self.current_block()?, self.new_block());
        self.builder.position_at_end(block);
        let mut phis = Vec::new();
        for &value in values {
            let ty = self.source.ty(value);
            let phi = self.builder.build_phi(
                if self.variance.varies(value) { self.vector_type(ty) } else { scalar_type(self.context, ty) },
                "",
            )?;
            self.values[value] = Some(phi.as_basic_value());
            phis.push(phi);
        }
        self.builder.position_at_end(here);
        Ok(Junction { block, values, phis })
    }

    fn jump(&self, target: &Junction<'a, 'c>, args: &[Value]) -> Built<()> {
        for ((phi, &own), &arg) in target.phis.iter().zip(target.values).zip(args) {
            let value = if self.variance.varies(own) { self.vector(arg)? } else { self.value(arg) };
            phi.add_incoming(&[(&value, self.current_block()?)]);
        }
        self.builder.build_unconditional_branch(target.block).map(drop)
    }

    /// Blocks are laid out in the source's order.
    fn continue_at(&self, block: BasicBlock<'c>) -> Built<()> {
        _ = block.move_after(self.current_block()?);
        self.builder.position_at_end(block);
        Ok(())
    }

    fn region(&mut self, region: &'a Region, head: Option<&Junction<'a, 'c>>) -> Built<()> {
        for inst in &region.insts {
            match inst {
                Inst::Op(operation) => {
                    self.debug.iter().for_each(|debug| debug.locate(&self.builder, operation.place));
                    let is_wide =
                        operation.args.iter().chain(&operation.result).any(|&value| self.variance.varies(value));
                    let result = if is_wide
                        || matches!(operation.op, ir::Op::StoreLanes | ir::Op::Scatter | ir::Op::StorePacked)
                    {
                        self.wide(operation)?
                    } else {
                        self.scalar(operation)?
                    };
                    operation.result.into_iter().for_each(|value| self.values[value] = result);
                }
                Inst::If(branch) => {
                    let (taken, rest) = (self.new_block(), self.new_block());
                    self.branch(self.value(branch.condition), taken, rest, branch.cold)?;
                    self.continue_at(taken)?;
                    self.region(&branch.body, None)?;
                    self.continue_at(rest)?;
                }
                Inst::Block(block) => {
                    let (head, end) = (self.junction(&block.params)?, self.junction(&block.results)?);
                    self.targets.insert(block.label, end.clone());
                    self.jump(&head, &block.args)?;
                    self.continue_at(head.block)?;
                    self.region(&block.body, Some(&head))?;
                    self.continue_at(end.block)?;
                }
            }
        }
        match (&region.exit, head) {
            (Exit::Repeat(args), Some(head)) => self.jump(head, args),
            (Exit::Jump(label, args), _) if *label != Label::RETURN => self.jump(&self.targets[label], args),
            (Exit::Unreachable, _) => self.builder.build_unreachable().map(drop),
            (exit, _) => {
                let result = exit.args().first().map(|&value| self.value(value));
                self.builder.build_return(result.as_ref().map(|value| value as &dyn BasicValue)).map(drop)
            }
        }
    }

    pub fn branch(&self, condition: Val<'c>, taken: BasicBlock<'c>, rest: BasicBlock<'c>, is_rare: bool) -> Built<()> {
        let branch = self.builder.build_conditional_branch(condition.into_int_value(), taken, rest)?;
        if is_rare {
            let weight = |weight| self.context.i32_type().const_int(weight, false).into();
            let weights = [self.context.metadata_string("branch_weights").into(), weight(1), weight(1 << 20)];
            _ = branch.set_metadata(self.context.metadata_node(&weights), self.context.get_kind_id("prof"));
            // Keeps LLVM from splitting the condition into branches on its parts, which may be far from rare.
            self.mark_unpredictable(branch);
        }
        Ok(())
    }

    pub fn mark_unpredictable(&self, choice: InstructionValue<'c>) {
        _ = choice.set_metadata(self.context.metadata_node(&[]), self.context.get_kind_id("unpredictable"));
    }

    pub fn binary(&self, opcode: InstructionOpcode, a: Val<'c>, b: Val<'c>) -> Built<Val<'c>> {
        self.builder.build_binop(opcode, a, b, "")
    }

    pub fn cast(&self, opcode: InstructionOpcode, value: Val<'c>, ty: impl BasicType<'c>) -> Built<Val<'c>> {
        self.builder.build_cast(opcode, value, ty, "")
    }

    pub fn intrinsic(&self, name: &str, args: &[Val<'c>]) -> Built<Val<'c>> {
        Ok(self.call_intrinsic(name, args)?.try_as_basic_value().unwrap_basic())
    }

    /// One that is overloaded on its first operand's type, or not at all.
    pub fn call_intrinsic(&self, name: &str, args: &[Val<'c>]) -> Built<CallSiteValue<'c>> {
        let declare =
            |it: Intrinsic| it.get_declaration(self.module, &[args[0].get_type()][..it.is_overloaded().into()]);
        let declaration = Intrinsic::find(name).and_then(declare);
        let args: Vec<_> = args.iter().map(|&arg| arg.into()).collect();
        self.builder.build_call(declaration.ok_or(BuilderError::UnsetPosition)?, &args, "")
    }
}
