//! One function's control flow.

use crate::{Callees, clif_type};
use cranelift_codegen::ir::{self as clif, BlockArg, InstBuilder, StackSlot, StackSlotData, StackSlotKind};
use cranelift_entity::SecondaryMap;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::JITModule;
use cranelift_module::Module;
use simc_ir::{self as ir, Exit, Inst, Label, Op, Region, Type, Value};

pub struct Translator<'a> {
    pub source: &'a ir::Function,
    pub builder: FunctionBuilder<'a>,
    pub jit: &'a mut JITModule,
    pub callees: &'a Callees,
    pub table: clif::Value,
    pub arrays: Vec<StackSlot>,
    values: SecondaryMap<Value, Option<clif::Value>>,
    /// For the result of a `Not`, its operand. A branch on that, turned round, joins with the comparison.
    opposites: SecondaryMap<Value, Option<Value>>,
    targets: SecondaryMap<Label, Option<clif::Block>>,
}

pub fn translate(
    source: &ir::Function,
    target: &mut clif::Function,
    scratch: &mut FunctionBuilderContext,
    jit: &mut JITModule,
    callees: &Callees,
) {
    let mut builder = FunctionBuilder::new(target, scratch);
    let entry = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    let params = builder.block_params(entry).to_vec();
    let sizes = source.arrays.values().map(|array| (array.length * array.element.bytes() as u64) as u32);
    let arrays = sizes
        .map(|size| builder.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, size, 3)))
        .collect();
    let (values, opposites, targets) = (SecondaryMap::new(), SecondaryMap::new(), SecondaryMap::new());
    let mut translator =
        Translator { source, builder, jit, callees, table: params[0], arrays, values, opposites, targets };
    source.params.iter().zip(&params[1..]).for_each(|(&param, &value)| translator.values[param] = Some(value));
    translator.region(&source.body, entry, false);
    translator.builder.seal_all_blocks();
    translator.builder.finalize(translator.jit.target_config());
}

impl Translator<'_> {
    pub fn value(&mut self, value: Value) -> clif::Value {
        self.values[value].unwrap_or_else(|| {
            match (self.source.ty(value), self.source.constant_of(value).unwrap_or(0)) {
                (Type::Float, bits) => self.builder.ins().f64const(f64::from_bits(bits)),
                (ty, bits) => self.builder.ins().iconst(clif_type(ty), bits as i64),
            }
        })
    }

    fn new_block(&mut self, params: &[Value], is_cold: bool) -> clif::Block {
        let block = self.builder.create_block();
        for &param in params {
            self.values[param] = Some(self.builder.append_block_param(block, clif_type(self.source.ty(param))));
        }
        if is_cold {
            self.builder.set_cold_block(block);
        }
        block
    }

    fn jump(&mut self, target: clif::Block, args: &[Value]) {
        let args: Vec<BlockArg> = args.iter().map(|&arg| self.value(arg).into()).collect();
        self.builder.ins().jump(target, &args);
    }

    fn region(&mut self, region: &Region, head: clif::Block, is_cold: bool) {
        for inst in &region.insts {
            match inst {
                Inst::Op(operation) => {
                    let result = self.operation(operation);
                    if let Some(value) = operation.result {
                        self.values[value] = result;
                        self.opposites[value] = operation.args.first().copied().filter(|_| operation.op == Op::Not);
                    }
                }
                Inst::If(branch) => {
                    let (taken, rest) = (self.new_block(&[], is_cold || branch.cold), self.new_block(&[], is_cold));
                    let (condition, yes, no) = self.opposites[branch.condition]
                        .map_or((branch.condition, taken, rest), |it| (it, rest, taken));
                    let condition = self.value(condition);
                    self.builder.ins().brif(condition, yes, &[], no, &[]);
                    self.builder.switch_to_block(taken);
                    self.region(&branch.body, head, is_cold || branch.cold);
                    self.builder.switch_to_block(rest);
                }
                Inst::Block(block) => {
                    let (start, end) =
                        (self.new_block(&block.params, is_cold), self.new_block(&block.results, is_cold));
                    self.targets[block.label] = Some(end);
                    self.jump(start, &block.args);
                    self.builder.switch_to_block(start);
                    self.region(&block.body, start, is_cold);
                    self.builder.switch_to_block(end);
                }
            }
        }
        match region.exit {
            Exit::Repeat(_) => self.jump(head, region.exit.args()),
            Exit::Jump(label, _) if let Some(target) = self.targets[label] => self.jump(target, region.exit.args()),
            Exit::Jump(..) => {
                let results: Vec<_> = region.exit.args().iter().map(|&value| self.value(value)).collect();
                self.builder.ins().return_(&results);
            }
            Exit::Unreachable => _ = self.builder.ins().trap(clif::TrapCode::unwrap_user(1)),
        }
    }
}
