//! Makes the pieces into functions that have no value in common.

use super::{Draft, Piece, params_of, uses};
use crate::{Function, Inst, Region, Value};
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use std::mem::take;

/// A number that leaves its piece is stored where it is defined, and loaded at each use in another.
pub(super) fn share_values(draft: &mut Draft, pieces: &mut [Piece]) {
    let mut owners: SecondaryMap<Value, Option<usize>> = SecondaryMap::new();
    for (number, piece) in pieces.iter().enumerate() {
        let mut defined = piece.params.clone();
        piece.body.each_region(&mut |region| {
            defined.extend(region.insts.iter().flat_map(|inst| params_of(inst).iter().chain(inst.results())));
        });
        for value in defined.into_iter().filter(|&value| !draft.is_buffer(value)) {
            owners[value] = Some(number);
        }
    }
    let mut homes: SecondaryMap<Value, Option<usize>> = SecondaryMap::new();
    for (number, piece) in pieces.iter().enumerate() {
        piece.body.each_region(&mut |region| {
            for value in uses(region).filter(|&value| owners[value].is_some_and(|owner| owner != number)) {
                homes[value].get_or_insert_with(|| draft.reserve(1));
            }
        });
    }
    for (number, piece) in pieces.iter_mut().enumerate() {
        Sharer { draft, owners: &owners, homes: &homes, piece: number }.region(&mut piece.body, &piece.params);
    }
}

struct Sharer<'a> {
    draft: &'a mut Draft,
    owners: &'a SecondaryMap<Value, Option<usize>>,
    /// In the record.
    homes: &'a SecondaryMap<Value, Option<usize>>,
    piece: usize,
}

impl Sharer<'_> {
    fn region(&mut self, region: &mut Region, params: &[Value]) {
        let insts = take(&mut region.insts);
        self.publish(params, &mut region.insts);
        for mut inst in insts {
            self.fetch(inst.args_mut(), &mut region.insts);
            let params = params_of(&inst).to_vec();
            if let Some(body) = inst.body_mut() {
                self.region(body, &params);
            }
            let results = inst.results().to_vec();
            region.insts.push(inst);
            self.publish(&results, &mut region.insts);
        }
        self.fetch(region.exit.args_mut(), &mut region.insts);
    }

    fn publish(&mut self, defined: &[Value], out: &mut Vec<Inst>) {
        for &value in defined {
            if let Some(home) = self.homes[value] {
                self.draft.store(home, &[value], out);
            }
        }
    }

    fn fetch(&mut self, args: &mut [Value], out: &mut Vec<Inst>) {
        for arg in args {
            if let Some(home) = self.homes[*arg].filter(|_| self.owners[*arg] != Some(self.piece)) {
                *arg = self.draft.function.new_value(self.draft.function.ty(*arg));
                self.draft.load(home, &[*arg], out);
            }
        }
    }
}

/// `whole` has the piece's values, which are numbered afresh.
pub(super) fn into_function(whole: &Function, Piece { mut params, result, mut body, .. }: Piece) -> Function {
    let mut function = Function { labels: whole.labels, ..Function::new(whole.name.clone(), whole.place, result) };
    let mut names = FxHashMap::default();
    let mut rename = |values: &mut [Value]| {
        for value in values {
            let info = whole.values[*value];
            *value = *names.entry(*value).or_insert_with(|| function.values.push(info));
        }
    };
    rename(&mut params);
    body.each_region_mut(&mut |region| {
        for inst in &mut region.insts {
            rename(inst.args_mut());
            match inst {
                Inst::Op(operation) => rename(operation.result.as_mut_slice()),
                Inst::Block(block) => {
                    rename(&mut block.params);
                    rename(&mut block.results);
                }
                Inst::If(_) => {}
            }
        }
        rename(region.exit.args_mut());
    });
    Function { params, body, ..function }
}
