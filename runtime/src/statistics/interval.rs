//! The mean of some replicates, with its 95% interval from Student's t.

use std::collections::HashMap;
use std::f64::consts::FRAC_2_PI;

/// The normal distribution's 97.5% point.
const Z: f64 = 1.959_963_984_540_054;

/// Welford's running squares. The mean comes from a sum of distances, so that whole numbers give an exact one.
#[derive(Clone, Copy, Default)]
pub struct Sample {
    pub count: u64,
    origin: f64,
    distances: f64,
    squares: f64,
}

impl Sample {
    pub fn add(&mut self, value: f64) {
        if self.count == 0 && value.is_finite() {
            self.origin = value;
        }
        let distance = value - self.origin;
        let gap = distance - self.distances / self.count.max(1) as f64;
        self.count += 1;
        self.distances += distance;
        self.squares += gap * (distance - self.distances / self.count as f64);
    }

    pub fn mean(&self) -> f64 {
        self.origin + self.distances / self.count as f64
    }

    pub fn standard_error(&self) -> f64 {
        (self.squares / (self.count as f64 - 1.0) / self.count as f64).sqrt()
    }
}

/// How many standard errors the interval of so many values reaches to each side, worked out once for each number.
#[derive(Default)]
pub struct Reaches(HashMap<u64, f64>);

impl Reaches {
    pub fn of(&mut self, count: u64) -> f64 {
        *self.0.entry(count).or_insert_with(|| reach(count))
    }

    /// The mean, and the low and high ends.
    pub fn interval(&mut self, sample: &Sample) -> [f64; 3] {
        let half = self.of(sample.count) * sample.standard_error();
        [sample.mean(), sample.mean() - half, sample.mean() + half]
    }
}

fn reach(count: u64) -> f64 {
    let freedom = count.saturating_sub(1);
    if freedom == 0 {
        return f64::NAN;
    } else if freedom > 500 {
        // Fisher's expansion in 1 / freedom, whose next term is below 1e-13 here.
        let (z2, inverse) = (Z * Z, 1.0 / freedom as f64);
        let terms = [
            (z2 + 1.0) / 4.0,
            ((5.0 * z2 + 16.0) * z2 + 3.0) / 96.0,
            (((3.0 * z2 + 19.0) * z2 + 17.0) * z2 - 15.0) / 384.0,
            ((((79.0 * z2 + 776.0) * z2 + 1482.0) * z2 - 1920.0) * z2 - 945.0) / 92160.0,
        ];
        return Z * (1.0 + terms.into_iter().rfold(0.0, |later, term| (term + later) * inverse));
    }
    let (mut low, mut high) = (Z, 13.0);
    for _ in 0..60 {
        let middle = f64::midpoint(low, high);
        (low, high) = if probability_within(middle, freedom) < 0.95 { (middle, high) } else { (low, middle) };
    }
    high
}

/// The finite series for whole degrees of freedom. `libm` gives the same bits on every machine, unlike the system's.
fn probability_within(t: f64, freedom: u64) -> f64 {
    let cosine_squared = freedom as f64 / (freedom as f64 + t * t);
    let sine = t / (freedom as f64 + t * t).sqrt();
    let is_odd = freedom % 2;
    let (mut term, mut series) = (if is_odd == 1 { cosine_squared.sqrt() } else { 1.0 }, 0.0);
    for power in (is_odd..freedom - 1).step_by(2) {
        series += term;
        term *= cosine_squared * (power + 1) as f64 / (power + 2) as f64;
    }
    if is_odd == 1 { FRAC_2_PI * (libm::atan(t / (freedom as f64).sqrt()) + sine * series) } else { sine * series }
}

#[cfg(test)]
mod tests {
    #[test]
    fn reach_is_students_quantile() {
        let quantiles = [
            (1, 12.706204736174705),
            (2, 4.302652729749464),
            (3, 3.1824463052837095),
            (9, 2.2621571627982053),
            (30, 2.042272456301238),
            (500, 1.9647198374673678),
            (501, 1.9647103221754831),
        ];
        for (freedom, quantile) in quantiles {
            assert!((super::reach(freedom + 1) / quantile - 1.0_f64).abs() < 1e-12, "{freedom}");
        }
    }
}
