//! The arithmetic of comparing strategies by their costs and effects.

#[derive(Clone, Copy)]
pub struct Outcome {
    pub cost: f64,
    pub effect: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    /// With the one before it on the frontier, unless it is the cheapest.
    Efficient(Option<usize>),
    /// That one costs no more, and does no less.
    Dominated(usize),
    /// A mixture of two others would cost no more, and do more.
    ExtendedlyDominated,
    SameAs(usize),
}

impl Outcome {
    pub fn mean(outcomes: &[Outcome]) -> Self {
        let mean = |part: fn(&Outcome) -> f64| outcomes.iter().map(part).sum::<f64>() / outcomes.len() as f64;
        Outcome { cost: mean(|it| it.cost), effect: mean(|it| it.effect) }
    }

    pub fn less(self, other: Outcome) -> Self {
        Outcome { cost: self.cost - other.cost, effect: self.effect - other.effect }
    }

    /// The incremental cost-effectiveness ratio.
    pub fn ratio_to(self, other: Outcome) -> f64 {
        (self.cost - other.cost) / (self.effect - other.effect)
    }

    fn net_benefit(self, willingness: f64) -> f64 {
        willingness * self.effect - self.cost
    }
}

/// Each strategy's number with its standing, cheapest first.
pub fn rank(means: &[Outcome]) -> Vec<(usize, Standing)> {
    let mut order: Vec<_> = (0..means.len()).collect();
    order.sort_by(|&a, &b| means[a].cost.total_cmp(&means[b].cost).then(means[b].effect.total_cmp(&means[a].effect)));
    let (mut standings, mut frontier) = (vec![Standing::ExtendedlyDominated; means.len()], Vec::<usize>::new());
    for &next in &order {
        if let Some(&best) = frontier.last().filter(|&&best| means[best].effect >= means[next].effect) {
            let is_same = (means[best].cost, means[best].effect) == (means[next].cost, means[next].effect);
            standings[next] = if is_same { Standing::SameAs(best) } else { Standing::Dominated(best) };
            continue;
        }
        while let [.., before, last] = frontier[..]
            && means[last].ratio_to(means[before]) > means[next].ratio_to(means[last])
        {
            frontier.pop();
        }
        frontier.push(next);
    }
    for (position, &strategy) in frontier.iter().enumerate() {
        standings[strategy] = Standing::Efficient(position.checked_sub(1).map(|before| frontier[before]));
    }
    order.into_iter().map(|strategy| (strategy, standings[strategy])).collect()
}

/// At one willingness to pay for a unit of effect.
pub struct Decision {
    /// For each strategy, the share of the replicates in which it has the greatest net benefit. Ties are shared.
    pub acceptability: Vec<f64>,
    /// The strategy with the greatest mean.
    pub best: usize,
    /// The expected value of perfect information.
    pub information: f64,
}

/// `samples` has each strategy's outcome in each of the same replicates.
pub fn decide(samples: &[Vec<Outcome>], willingness: f64) -> Decision {
    let (replicates, mut acceptability, mut regret) = (samples[0].len(), vec![0.0; samples.len()], 0.0);
    let means: Vec<_> = samples.iter().map(|sample| Outcome::mean(sample).net_benefit(willingness)).collect();
    let best = (0..means.len()).fold(0, |best, next| if means[next] > means[best] { next } else { best });
    for replicate in 0..replicates {
        let benefits: Vec<_> = samples.iter().map(|sample| sample[replicate].net_benefit(willingness)).collect();
        let most = benefits.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let winners: Vec<_> = (0..benefits.len()).filter(|&strategy| benefits[strategy] == most).collect();
        winners.iter().for_each(|&winner| acceptability[winner] += 1.0 / (winners.len() * replicates) as f64);
        regret += most - benefits[best];
    }
    Decision { acceptability, best, information: regret / replicates as f64 }
}
