//! Tells LLVM which loads and stores cannot touch the same memory, so that it need not read a buffer's address, or a
//! population's size, again after every store. Only code that uses buffers which grow has much to gain.
//!
//! Each access is tagged with a node of a tree. Two may overlap only if one's node is the other's or above it.

use inkwell::context::ContextRef;
use inkwell::values::{InstructionValue, MetadataValue};
use rustc_hash::FxHashMap;
use simc_ir::{Function, Op, Type, Value};

pub struct Aliasing<'c> {
    context: ContextRef<'c>,
    /// For each buffer of which something is known. Empty if the function needs no tags.
    buffers: FxHashMap<Value, MetadataValue<'c>>,
}

impl<'c> Aliasing<'c> {
    pub fn of(context: ContextRef<'c>, function: &Function) -> Self {
        let (mut buffers, mut has_growing) = (FxHashMap::default(), false);
        function.body.each_operation(|operation| {
            let Some(buffer) = operation.result else { return };
            let Type::Buffer(element) = function.ty(buffer) else { return };
            let mut path = vec![format!("{element:?}")];
            match operation.op {
                Op::Buffer(slot) => path = vec![format!("slot {}", slot.0)],
                Op::Growing => path.extend(function.constant_of(operation.args[0]).map(|slot| format!("slot {slot}"))),
                _ => return,
            }
            has_growing |= operation.op == Op::Growing;
            buffers.insert(buffer, tag(context, &path));
        });
        buffers.retain(|_, _| has_growing);
        Aliasing { context, buffers }
    }

    pub fn has_growing(&self) -> bool {
        !self.buffers.is_empty()
    }

    pub fn tag_access(&self, access: InstructionValue<'c>, buffer: Value) {
        if let Some(&tag) = self.buffers.get(&buffer) {
            _ = access.set_metadata(tag, self.context.get_kind_id("tbaa"));
        }
    }

    /// For a load from the table of buffers, which no buffer overlaps.
    pub fn tag_table(&self, load: InstructionValue<'c>) {
        _ = load.set_metadata(tag(self.context, &["table".into()]), self.context.get_kind_id("tbaa"));
    }
}

/// An array that an aggregate's kernel is handed has a second slot, but nothing writes to it meanwhile.
fn tag<'c>(context: ContextRef<'c>, path: &[String]) -> MetadataValue<'c> {
    let (root, offset) =
        (context.metadata_node(&[context.metadata_string("simc").into()]), context.i64_type().const_zero());
    let node = path.iter().fold(root, |parent, name| {
        context.metadata_node(&[context.metadata_string(name).into(), parent.into(), offset.into()])
    });
    context.metadata_node(&[node.into(), node.into(), offset.into()])
}
