//! The count, sum, spread and extremes of some values, and how two such records merge.

use super::passes;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// 0 or 1: a bool, or whether an enum has one value.
    Flag,
    Int,
    Float,
}

impl Kind {
    pub fn as_float(self, bits: u64) -> f64 {
        if self == Kind::Float { f64::from_bits(bits) } else { bits as i64 as f64 }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Number {
    Int(i128),
    Float(f64),
}

#[derive(Clone, Copy)]
pub(crate) struct Moments {
    pub(crate) count: u64,
    int_sum: i128,
    float_sum: f64,
    /// What rounding has taken from `float_sum` in merges (Neumaier's summation).
    lost: f64,
    /// The first value. Distances from it stay accurate when the mean is far larger than the spread.
    origin: u64,
    mean_distance: f64,
    /// About the mean.
    squares: f64,
    /// Floats are held in `float_order`.
    extremes: (i64, i64),
}

impl Default for Moments {
    fn default() -> Self {
        let extremes = (i64::MAX, i64::MIN);
        Moments {
            count: 0,
            int_sum: 0,
            float_sum: 0.0,
            lost: 0.0,
            origin: 0,
            mean_distance: 0.0,
            squares: 0.0,
            extremes,
        }
    }
}

/// Values that are taken one by one. Until the end, the mean distance is their sum, and the squares are about the origin.
#[derive(Clone, Copy, Default)]
pub(super) struct Running(Moments);

impl Running {
    #[inline(always)]
    pub fn add(&mut self, bits: u64, kind: Kind) {
        let own = &mut self.0;
        own.origin = if own.count == 0 { bits } else { own.origin };
        own.count += 1;
        let (distance, key) = if kind == Kind::Float {
            let (a, b) = (own.float_sum, f64::from_bits(bits));
            own.float_sum = a + b;
            let b_part = own.float_sum - a;
            own.lost += (a - (own.float_sum - b_part)) + (b - b_part);
            (b - f64::from_bits(own.origin), passes::float_order(bits as i64))
        } else {
            own.int_sum += i128::from(bits as i64);
            (passes::int_distance(bits, own.origin), bits as i64)
        };
        own.mean_distance += distance;
        own.squares += distance * distance;
        own.extremes = (own.extremes.0.min(key), own.extremes.1.max(key));
    }

    pub fn add_flags(&mut self, count: u64, ones: u64) {
        self.0.count += count;
        self.0.int_sum += i128::from(ones);
    }

    pub fn moments(self, kind: Kind) -> Moments {
        let (Running(own), mean_distance) = (self, self.0.mean_distance / self.0.count as f64);
        if kind == Kind::Flag {
            own
        } else {
            Moments { mean_distance, squares: own.squares - own.mean_distance * mean_distance, ..own }
        }
    }
}

impl Moments {
    pub(crate) fn ones(&self) -> u64 {
        self.int_sum as u64
    }

    pub(crate) fn of_flags(count: usize, ones: u64) -> Self {
        Moments { count: count as u64, int_sum: ones.into(), ..Moments::default() }
    }

    /// Knows only the count and the sum.
    pub(crate) fn summing(words: &[u64], kind: Kind) -> Self {
        let counted = Moments { count: words.len() as u64, ..Moments::default() };
        match kind {
            Kind::Float => Moments { float_sum: passes::float_sum(words), ..counted },
            _ => Moments { int_sum: passes::int_sum(words), ..counted },
        }
    }

    /// Knows only the count and the extremes.
    pub(crate) fn bounding(words: &[u64], kind: Kind) -> Self {
        let extremes = if kind == Kind::Float { passes::float_extremes(words) } else { passes::int_extremes(words) };
        Moments { count: words.len() as u64, extremes, ..Moments::default() }
    }

    /// For at most a block of values, and at least one.
    pub(crate) fn of(words: &[u64], kind: Kind) -> Self {
        let (origin, count) = (words[0], words.len());
        let near = if kind == Kind::Int { passes::near_ints(words, origin) } else { None };
        let (summed, extremes, [sum, squares]) = match near {
            Some(passes::NearInts { sum, squares, extremes: (low, high) }) => {
                let int_sum = i128::from(origin as i64) * count as i128 + i128::from(sum);
                let extremes = (origin as i64 + i64::from(low), origin as i64 + i64::from(high));
                (Moments { count: count as u64, int_sum, ..Moments::default() }, extremes, [sum as f64, squares as f64])
            }
            None => {
                let spread = if kind == Kind::Float { passes::float_spread } else { passes::int_spread };
                (Self::summing(words, kind), Self::bounding(words, kind).extremes, spread(words, origin))
            }
        };
        let mean_distance = sum / count as f64;
        Moments { origin, mean_distance, squares: squares - sum * mean_distance, extremes, ..summed }
    }

    /// Takes in the values that come next (Chan, Golub and LeVeque).
    pub(crate) fn merge(&mut self, next: &Moments, kind: Kind) {
        if self.count == 0 || next.count == 0 {
            *self = if self.count == 0 { *next } else { *self };
            return;
        }
        let before = self.count as f64;
        self.count += next.count;
        self.int_sum += next.int_sum;
        let apart = match kind {
            Kind::Flag => return,
            Kind::Int => passes::int_distance(next.origin, self.origin),
            Kind::Float => f64::from_bits(next.origin) - f64::from_bits(self.origin),
        };
        let gap = apart + (next.mean_distance - self.mean_distance);
        let shift = gap * (next.count as f64 / self.count as f64);
        self.mean_distance += shift;
        self.squares += next.squares + gap * shift * before;
        let (a, b) = (self.float_sum, next.float_sum);
        self.float_sum = a + b;
        self.lost += next.lost + if a.abs() >= b.abs() { a - self.float_sum + b } else { b - self.float_sum + a };
        self.extremes = (self.extremes.0.min(next.extremes.0), self.extremes.1.max(next.extremes.1));
    }

    pub(crate) fn sum(&self, kind: Kind) -> Number {
        match kind {
            Kind::Float if self.float_sum.is_finite() => Number::Float(self.float_sum + self.lost),
            Kind::Float => Number::Float(self.float_sum),
            _ => Number::Int(self.int_sum),
        }
    }

    pub(crate) fn mean(&self, kind: Kind) -> f64 {
        let sum = if let Number::Float(sum) = self.sum(kind) { sum } else { self.int_sum as f64 };
        sum / self.count as f64
    }

    pub(crate) fn standard_deviation(&self, kind: Kind) -> f64 {
        let count = self.count as f64;
        let squares = match (kind, self.bounds(kind)) {
            (Kind::Flag, _) => self.int_sum as f64 * (count - self.int_sum as f64) / count,
            (_, [Number::Float(low), Number::Float(high)]) if !(low.is_finite() && high.is_finite()) => {
                return f64::NAN;
            }
            // The values are finite, so only an overflow of the squares can give NaN.
            _ if self.squares.is_nan() => f64::INFINITY,
            _ => self.squares,
        };
        if squares > 0.0 && self.count > 1 { (squares / (count - 1.0)).sqrt() } else { 0.0 }
    }

    /// The least and the greatest.
    pub(crate) fn bounds(&self, kind: Kind) -> [Number; 2] {
        let keys = [self.extremes.0, self.extremes.1];
        let floats = keys.map(|key| f64::from_bits(passes::float_order(key) as u64));
        match kind {
            Kind::Flag => [self.int_sum == self.count.into(), self.int_sum > 0].map(|flag| Number::Int(flag.into())),
            Kind::Int => keys.map(|key| Number::Int(key.into())),
            Kind::Float if floats.iter().any(|value| value.is_nan()) => [Number::Float(f64::NAN); 2],
            Kind::Float => floats.map(Number::Float),
        }
    }
}
