//! Aggregates: one value from each object's.

use super::{Kind, Moments, Number, passes};
use crate::store::span_blocks;
use simc_abi::{BLOCK_ROWS, Reduction};

#[derive(Clone, Copy)]
pub struct Reducer {
    reduction: Reduction,
    kind: Kind,
}

#[derive(Clone, Copy)]
pub struct Reduced {
    pub bits: u64,
    /// The objects that were selected.
    pub count: u64,
    pub overflowed: bool,
}

impl Reducer {
    pub fn new(reduction: Reduction, of_floats: bool) -> Self {
        Reducer { reduction, kind: if of_floats { Kind::Float } else { Kind::Int } }
    }

    /// An object that is not selected has the reduction's neutral value.
    pub(crate) fn block(self, values: &[u64], selected: Option<&[u8]>) -> Moments {
        let count = selected.map_or(values.len() as u64, |flags| passes::count_equal(flags, 1));
        let mut moments = match self.reduction {
            Reduction::Count => Moments::default(),
            Reduction::Sum | Reduction::Mean => Moments::summing(values, self.kind),
            Reduction::Min | Reduction::Max => Moments::bounding(values, self.kind),
        };
        moments.count = count;
        moments
    }

    pub(crate) fn merge(self, total: &mut Moments, next: &Moments) {
        total.merge(next, if self.reduction == Reduction::Count { Kind::Flag } else { self.kind });
    }

    pub(crate) fn finish(self, total: &Moments) -> Reduced {
        let number = match self.reduction {
            Reduction::Count => Number::Int(total.count.into()),
            Reduction::Sum => total.sum(self.kind),
            Reduction::Mean => Number::Float(total.mean(self.kind)),
            Reduction::Min => total.bounds(self.kind)[0],
            Reduction::Max => total.bounds(self.kind)[1],
        };
        let (bits, overflowed) = match number {
            Number::Int(value) => (value as u64, i64::try_from(value).is_err()),
            Number::Float(value) => (value.to_bits(), false),
        };
        Reduced { bits, count: total.count, overflowed }
    }

    /// For an engine that has every object's value at hand.
    pub fn reduce(self, values: &[u64], selected: &[u8]) -> Reduced {
        let span = span_blocks(values.len() as u64) * BLOCK_ROWS;
        let mut total = Moments::default();
        for (values, selected) in values.chunks(span).zip(selected.chunks(span)) {
            let mut part = Moments::default();
            for (values, selected) in values.chunks(BLOCK_ROWS).zip(selected.chunks(BLOCK_ROWS)) {
                self.merge(&mut part, &self.block(values, Some(selected)));
            }
            self.merge(&mut total, &part);
        }
        self.finish(&total)
    }
}
