//! `create` statements: a count, and a kernel that makes the objects.

use super::calls::Passed;
use super::code::Code;
use super::kernels::Tuning;
use super::{Unit, ir_type};
use crate::*;
use cranelift_entity::SecondaryMap;
use simc_abi::{Count, Element, Entry, Group, Slot, frame};
use simc_front::source::Span;
use simc_front::tree::effects::Effects;
use simc_front::tree::{
    self, Argument, Create, CreateArguments, Expr, ExprKind, Fault, Initialiser, Operation, TypeId,
};

/// A literal or a valid range of literals, as the words (kind, low, high).
type Simple = [u64; 3];
const LITERAL: u64 = 0;
const RANGE: u64 = 1;
/// A range of ints for a float, or of floats for an int.
const CONVERTED_RANGE: u64 = 2;

#[derive(Clone, Default)]
struct Progress {
    initialise_members: Option<FunctionId>,
    own_kernels: usize,
    shared_kernel: Option<Entry>,
}

impl<'a> Unit<'a> {
    pub(super) fn creates(&mut self) {
        let mut progress: SecondaryMap<TypeId, Progress> = SecondaryMap::new();
        // A row of it is a statement's count, then its arguments.
        let (data_slot, mut data, mut shared_count) = (self.layout.new_slot(), Vec::new(), None);
        for create in &self.program.creates {
            let (ty, progress) = (create.ty, &mut progress[create.ty]);
            let members = *progress.initialise_members.get_or_insert_with(|| self.member_initialisers(ty));
            let data_row = data.len() as u32;
            let is_written = matches!(create.arguments, CreateArguments::Written(_));
            let simple_count = self.simple(&create.count).filter(|&[_, low, _]| is_written && low as i64 >= 0);
            data.extend(simple_count.unwrap_or_default());
            let count = match simple_count {
                Some([LITERAL, count, _]) => Count::Fixed(count),
                Some([RANGE, ..]) => Count::Computed(*shared_count.get_or_insert_with(|| {
                    self.count(create, |code| code.simple_value(data_slot, 0, tree::Type::Int, create.span))
                })),
                _ => Count::Computed(self.count(create, |code| code.create_count(create))),
            };
            let has_own = progress.own_kernels < cost::TUNED_CREATES;
            let construct = match self.simple_arguments(create).filter(|arguments| arguments.is_empty() || !has_own) {
                Some(arguments) => {
                    data.extend(arguments.into_iter().flatten());
                    *progress.shared_kernel.get_or_insert_with(|| self.shared_constructor(create, members, data_slot))
                }
                None => {
                    progress.own_kernels += 1;
                    self.own_constructor(create, members, has_own)
                }
            };
            self.plan().groups.push(Group { ty: ty.as_u32(), count, construct, data_row });
        }
        self.plan().constants.push(simc_abi::Constant { slot: data_slot, words: data.into() });
    }

    fn count(&mut self, create: &'a Create, value: impl FnOnce(&mut Code<'_, 'a>) -> Value) -> Entry {
        self.entry(format!("count {}", self.program.types[create.ty].name), create.span, |code| {
            let count = value(code);
            code.check_count(count, create.count.span);
            code.b.store_frame(frame::RESULT, count);
        })
    }

    fn member_initialisers(&mut self, ty: TypeId) -> FunctionId {
        let program = self.program;
        let object = &program.types[ty];
        self.generate(format!("initialise {}", object.name), object.span, |code| {
            let mut method_has_run = false;
            for member in &object.members {
                // A block starts as zeros, and only a method could have changed that.
                let is_blank =
                    program.variables[member.variable].is_array() && matches!(member.initialiser, Initialiser::Zero);
                if method_has_run || !is_blank {
                    code.define(member);
                }
                let calls = Effects::of(|effects| effects.definition(member)).calls;
                method_has_run |= calls.iter().any(|&(callee, _)| program.functions[callee].owner.is_some());
            }
        })
    }

    fn constructor(
        &mut self,
        create: &Create,
        members: FunctionId,
        is_tuned: bool,
        arguments: impl Fn(&mut Code<'_, 'a>) -> Vec<Passed>,
    ) -> Entry {
        let object = &self.program.types[create.ty];
        let tuning = match (is_tuned, self.type_plan(create.ty).constructs_freely) {
            (false, _) => Tuning::None,
            (true, false) => Tuning::Scalar,
            (true, true) => Tuning::Wide,
        };
        let columns = self.member_columns(create.ty);
        self.kernel(
            &format!("create {}", object.name),
            create.span,
            tuning,
            (rows::Housing::Block, true),
            |code, rows| {
                code.b.load_column(rows, rows::KEYS, false);
                code.name_actor_for_print(create.ty);
                let iteration = code.b.int(0);
                code.start_stream(iteration);
                let arguments = arguments(code);
                for (_, column) in &columns {
                    let zero = code.b.zero(column.variable.ty);
                    code.b.set(column.variable, zero);
                }
                code.b.effect(Op::Call(members), &[]);
                object.constructor.and_then(|constructor| code.call_with(constructor, None, arguments, create.span));
                code.b.settle();
                for &(_, column) in &columns {
                    code.b.store_column_sparing_others(rows, column);
                }
            },
        )
    }

    pub(super) fn parameter_types(&self, ty: TypeId) -> Vec<tree::Type> {
        let parameters =
            self.program.types[ty].constructor.iter().flat_map(|&id| &self.program.functions[id].parameters);
        parameters.map(|&parameter| self.program.variables[parameter].ty).collect()
    }

    fn own_constructor(&mut self, create: &'a Create, members: FunctionId, is_tuned: bool) -> Entry {
        self.constructor(create, members, is_tuned, |code| {
            let ids = [code.b.get(rows::ID), code.input(frame::GROUP_ID)];
            let index = code.b.op(Op::Sub, ids);
            code.create_arguments(create, index)
        })
    }

    fn shared_constructor(&mut self, create: &Create, members: FunctionId, data_slot: Slot) -> Entry {
        let types = self.parameter_types(create.ty);
        self.constructor(create, members, true, |code| {
            let values =
                (1..).zip(&types).map(|(position, &ty)| code.simple_value(data_slot, position, ty, create.span));
            values.map(Passed::Value).collect()
        })
    }

    fn simple_arguments(&self, create: &Create) -> Option<Vec<Simple>> {
        let CreateArguments::Written(arguments) = &create.arguments else { return None };
        arguments
            .iter()
            .map(|argument| if let Argument::Value(value) = argument { self.simple(value) } else { None })
            .collect()
    }

    /// Nothing that could fault is simple, since a fault must name its own statement.
    fn simple(&self, value: &Expr) -> Option<Simple> {
        if let Some(bits) = value.constant(&self.constants) {
            return Some([LITERAL, bits, 0]);
        }
        let ExprKind::Chain(first, steps) = &value.kind else { return None };
        let (range, kind) = match &steps[..] {
            [range] => (range, RANGE),
            [range, last] if matches!(last.operation, Operation::Intify | Operation::Floatify) => {
                (range, CONVERTED_RANGE)
            }
            _ => return None,
        };
        let (low, high) = (first.constant(&self.constants)?, range.operand.as_ref()?.constant(&self.constants)?);
        let (a, b) = (f64::from_bits(low), f64::from_bits(high));
        let valid = match first.ty {
            tree::Type::Float => {
                a <= b && (b - a).is_finite() && (kind == RANGE || a.abs().max(b.abs()) < i64::MAX as f64)
            }
            _ => low as i64 <= high as i64,
        };
        (valid && range.operation == Operation::Range).then_some([kind, low, high])
    }
}

impl<'a> Code<'_, 'a> {
    pub fn check_count(&mut self, count: Value, span: Span) {
        let is_negative = self.b.with(Op::Lt, count, 0);
        let is_natural = self.b.op(Op::Not, [is_negative]);
        self.check(is_natural, Fault::NegativeCount, &[count], span);
    }

    pub fn constant_word(&mut self, slot: Slot, index: Value, ty: Type) -> Value {
        let buffer = self.b.buffer(slot, Element::Word);
        self.b.load(Op::Load, buffer, index, ty)
    }

    fn simple_value(&mut self, slot: Slot, position: i64, ty: tree::Type, span: Span) -> Value {
        let row = self.input(frame::DATA_ROW);
        let [kind, low, high] = [0, 1, 2].map(|word| self.b.with(Op::Add, row, 3 * position + word));
        let (kind, literal) = (self.constant_word(slot, kind, Type::Int), self.constant_word(slot, low, ir_type(ty)));
        let ranges: &[_] = match ty {
            tree::Type::Int => &[(RANGE, Type::Int, None), (CONVERTED_RANGE, Type::Float, Some(Op::FloatToInt))],
            tree::Type::Float => &[(RANGE, Type::Float, None), (CONVERTED_RANGE, Type::Int, Some(Op::IntToFloat))],
            _ => &[],
        };
        let result = self.b.declare(literal);
        let end = self.b.begin_block();
        for &(wanted, ends_type, conversion) in ranges {
            let is_this = self.b.with(Op::Eq, kind, wanted as i64);
            self.b.begin_if(is_this, false);
            let (low, high) = (self.constant_word(slot, low, ends_type), self.constant_word(slot, high, ends_type));
            let drawn = self.binary(Operation::Range, low, high, span);
            let value = conversion.map_or(drawn, |op| self.b.op(op, [drawn]));
            self.b.set(result, value);
            self.b.jump(end);
            self.b.end();
        }
        self.b.end();
        self.b.get(result)
    }
}
