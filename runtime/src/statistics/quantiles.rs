//! Exact quantiles, interpolated between ranks as NumPy's and R's defaults are.

/// It reorders the values. With none, or with a NaN among them, it is NaN.
pub fn quantile(values: &mut [f64], p: f64) -> f64 {
    if values.is_empty() || values.iter().any(|value| value.is_nan()) {
        return f64::NAN;
    }
    let rank = (values.len() - 1) as f64 * p;
    let (_, &mut low, above) = values.select_nth_unstable_by(rank as usize, f64::total_cmp);
    between(low, above.iter().copied().min_by(f64::total_cmp).unwrap_or(low), rank.fract())
}

/// Of so many values that are 0 or 1.
pub(crate) fn of_flags(count: u64, ones: u64, p: f64) -> f64 {
    let rank = (count - 1) as f64 * p;
    let at = |position: u64| f64::from(position >= count - ones);
    between(at(rank as u64), at(rank as u64 + 1), rank.fract())
}

fn between(low: f64, high: f64, share: f64) -> f64 {
    if share == 0.0 || low == high {
        low
    } else if !(high - low).is_finite() {
        (1.0 - share) * low + share * high
    } else if share < 0.5 {
        low + (high - low) * share
    } else {
        high - (high - low) * (1.0 - share)
    }
}
