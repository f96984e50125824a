//! What is known of some objects of one type in one iteration.

use super::groups::Groups;
use super::moments::Running;
use super::{Kind, Moments, quantiles};

/// Each list has an entry for each of the type's rows in the summary, group after group. Without `--by` there is one group.
#[derive(Clone, Default)]
pub struct Records {
    pub(super) moments: Vec<Moments>,
    /// For `--by` and `--quantiles`.
    pub(super) details: Option<Box<Details>>,
}

#[derive(Clone, Default)]
pub(super) struct Details {
    pub groups: Groups,
    /// Groups take their objects one by one, in these, which become moments when they are merged.
    pub running: Vec<Running>,
    /// Every value, unless it is a flag.
    pub samples: Vec<Vec<f64>>,
}

impl Records {
    pub(super) fn details(&mut self) -> &mut Details {
        self.details.get_or_insert_default()
    }

    /// Each group's number, in the order of their values.
    pub(crate) fn groups(&self) -> Vec<usize> {
        let keys = self.details.as_ref().map_or(&[][..], |details| &details.groups.keys);
        let mut order: Vec<_> = (0..keys.len().max(self.moments.len().min(1))).collect();
        order.sort_by_key(|&group| keys.get(group));
        order
    }

    pub(crate) fn key(&self, group: usize) -> &[i64] {
        self.details.as_ref().and_then(|details| details.groups.keys.get(group)).map_or(&[], |key| key)
    }

    pub(crate) fn moments(&self, entry: usize) -> Moments {
        self.moments[entry]
    }

    pub(crate) fn quantile(&mut self, entry: usize, kind: Kind, p: f64) -> f64 {
        let moments = self.moments[entry];
        if kind == Kind::Flag {
            quantiles::of_flags(moments.count, moments.ones(), p)
        } else {
            quantiles::quantile(&mut self.details().samples[entry], p)
        }
    }

    /// Takes in the objects that come next. `kinds` has one for each row.
    pub(super) fn merge(&mut self, Records { mut moments, details }: Records, kinds: &[Kind]) {
        let (width, mut details) = (kinds.len(), details.map(|details| *details).unwrap_or_default());
        moments.extend(details.running.iter().zip(kinds.iter().cycle()).map(|(running, &kind)| running.moments(kind)));
        let mut first = 0;
        for (entry, next) in moments.iter().enumerate() {
            let (group, row) = (entry / width, entry % width);
            if let Some(key) = details.groups.keys.get(group).filter(|_| row == 0) {
                first = width * self.details().groups.number(key) as usize;
            }
            if self.moments.len() <= first {
                self.moments.resize(first + width, Moments::default());
            }
            self.moments[first + row].merge(next, kinds[row]);
            if let Some(sample) = details.samples.get_mut(entry) {
                let (entries, samples) = (self.moments.len(), &mut self.details.get_or_insert_default().samples);
                samples.resize(entries, Vec::new());
                samples[first + row].append(sample);
            }
        }
    }
}
