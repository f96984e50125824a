//! Aggregates: one value from each object's.

use super::{Kind, Moments, Number, passes, quantiles};
use crate::store::span_blocks;
use simc_abi::{BLOCK_ROWS, Reduction};

#[derive(Clone, Copy)]
pub struct Reducer {
    reduction: Reduction,
    kind: Kind,
    /// For a quantile.
    probability: f64,
}

/// What is known of some of the objects.
#[derive(Default)]
pub(crate) struct Partial {
    moments: Moments,
    /// For a quantile, every value.
    sample: Vec<f64>,
}

#[derive(Clone, Copy)]
pub struct Reduced {
    pub bits: u64,
    /// The objects that were selected.
    pub count: u64,
    pub overflowed: bool,
}

impl Reducer {
    pub fn new(reduction: Reduction, of_floats: bool, probability: f64) -> Self {
        Reducer { reduction, kind: if of_floats { Kind::Float } else { Kind::Int }, probability }
    }

    /// An object that is not selected has the reduction's neutral value.
    pub(crate) fn add_block(self, part: &mut Partial, values: &[u64], selected: Option<&[u8]>) {
        let count = selected.map_or(values.len() as u64, |flags| passes::count_equal(flags, 1));
        let kept =
            || (0..values.len()).filter(|&row| selected.is_none_or(|flags| flags[row] == 1)).map(|row| values[row]);
        let mut moments = match self.reduction {
            Reduction::Sum | Reduction::Mean => Moments::summing(values, self.kind),
            Reduction::Min | Reduction::Max => Moments::bounding(values, self.kind),
            Reduction::Sd if count > 0 => Moments::of(&Vec::from_iter(kept()), self.kind),
            Reduction::Count | Reduction::Sd | Reduction::Quantile => Moments::default(),
        };
        if self.reduction == Reduction::Quantile {
            part.sample.extend(kept().map(|bits| self.kind.as_float(bits)));
        }
        moments.count = count;
        self.merge(part, Partial { moments, sample: Vec::new() });
    }

    pub(crate) fn merge(self, total: &mut Partial, mut next: Partial) {
        total.moments.merge(&next.moments, if self.reduction == Reduction::Count { Kind::Flag } else { self.kind });
        total.sample.append(&mut next.sample);
    }

    pub(crate) fn finish(self, Partial { moments: total, mut sample }: Partial) -> Reduced {
        let number = match self.reduction {
            Reduction::Count => Number::Int(total.count.into()),
            Reduction::Sum => total.sum(self.kind),
            Reduction::Mean => Number::Float(total.mean(self.kind)),
            Reduction::Min => total.bounds(self.kind)[0],
            Reduction::Max => total.bounds(self.kind)[1],
            Reduction::Sd => {
                Number::Float(if total.count == 0 { f64::NAN } else { total.standard_deviation(self.kind) })
            }
            Reduction::Quantile => Number::Float(quantiles::quantile(&mut sample, self.probability)),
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
        let mut total = Partial::default();
        for (values, selected) in values.chunks(span).zip(selected.chunks(span)) {
            let mut part = Partial::default();
            for (values, selected) in values.chunks(BLOCK_ROWS).zip(selected.chunks(BLOCK_ROWS)) {
                self.add_block(&mut part, values, Some(selected));
            }
            self.merge(&mut total, part);
        }
        self.finish(total)
    }
}
