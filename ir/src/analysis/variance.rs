//! Which values differ from lane to lane, and where lanes part ways.

use crate::*;
use cranelift_entity::{EntitySet, SecondaryMap};

pub struct Variance {
    varying: EntitySet<Value>,
    /// Blocks that lanes may leave by different jumps, or at different times.
    divergent: EntitySet<Label>,
}

impl Variance {
    /// For a function that has been put into lanes, or has none.
    pub fn of(function: &Function) -> Self {
        Self::find(function, false)
    }

    /// For a function about to be put into lanes, where each lane will have its own local arrays.
    pub(crate) fn before_widening(function: &Function) -> Self {
        Self::find(function, true)
    }

    pub fn varies(&self, value: Value) -> bool {
        self.varying.contains(value)
    }

    pub(crate) fn diverges(&self, label: Label) -> bool {
        self.divergent.contains(label)
    }

    fn find(function: &Function, private_arrays: bool) -> Self {
        let variance = Variance { varying: EntitySet::new(), divergent: EntitySet::new() };
        let mut search = Search { variance, private_arrays, open: SecondaryMap::new(), changed: function.lanes > 1 };
        while std::mem::take(&mut search.changed) {
            search.region(&function.body, &[], 0);
        }
        search.variance
    }
}

struct Search<'a> {
    variance: Variance,
    private_arrays: bool,
    /// Each block's results, and the number of joins around its body.
    open: SecondaryMap<Label, (&'a [Value], u32)>,
    changed: bool,
}

impl<'a> Search<'a> {
    fn mark(&mut self, value: Value) {
        self.changed |= self.variance.varying.insert(value);
    }

    fn pass(&mut self, from: &[Value], to: &[Value]) {
        for (&from, &to) in from.iter().zip(to) {
            if self.variance.varies(from) {
                self.mark(to);
            }
        }
    }

    /// A join is a place where other lanes may be waiting: the end of a varying branch or of a divergent block.
    /// A jump past one cannot be taken at once, so its own target diverges.
    fn region(&mut self, region: &'a Region, params: &[Value], joins: u32) {
        for inst in &region.insts {
            match inst {
                Inst::Op(Operation { op, args, result: Some(result), .. }) => {
                    let varies = match op {
                        Op::Lane | Op::LoadLanes | Op::FetchLanes | Op::PutOff => true,
                        Op::LocalArray(_) => self.private_arrays,
                        Op::Any | Op::FirstLane | Op::MaskBits | Op::CountLanes | Op::Extract | Op::Least => false,
                        _ => args.iter().any(|&arg| self.variance.varies(arg)),
                    };
                    if varies {
                        self.mark(*result);
                    }
                }
                Inst::Op(_) => {}
                Inst::If(branch) => {
                    self.region(&branch.body, &[], joins + u32::from(self.variance.varies(branch.condition)))
                }
                Inst::Block(block) => {
                    let joins = joins + u32::from(self.variance.diverges(block.label));
                    self.open[block.label] = (&block.results, joins);
                    self.pass(&block.args, &block.params);
                    self.region(&block.body, &block.params, joins);
                }
            }
        }
        match &region.exit {
            Exit::Repeat(args) => self.pass(args, params),
            Exit::Unreachable => {}
            Exit::Jump(label, args) => {
                let (results, joins_at_target) = self.open[*label];
                if joins > joins_at_target {
                    self.changed |= self.variance.divergent.insert(*label);
                    results.iter().for_each(|&result| self.mark(result));
                }
                self.pass(args, results);
            }
        }
    }
}
