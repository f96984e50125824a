//! The two hooks. A blind one reads nothing of the objects, so an engine may run it ahead of them.

use super::scope::{Function, Powers, Role};
use super::society::Manners;
use super::{Feature, Generator, Motif};

impl Generator {
    pub fn hooks(&mut self) {
        let plan = self.plan;
        let mut before = Vec::new();
        let mut after = Vec::new();
        for duty in std::mem::take(&mut self.duties) {
            if self.chance(0.7) { before.push(duty) } else { after.push(duty) }
        }
        if plan.stops {
            after.push(Self::stop);
        }
        if plan.prints {
            before.push(Self::print);
        }
        let reads_tallies = self.define_tally_gauges();
        let (reads_before, reads_after) = if plan.aggregates {
            self.pick(&[(true, false), (false, true), (true, true)])
        } else if plan.is_plain {
            (self.chance(0.25), self.chance(0.25))
        } else {
            (reads_tallies && self.chance(0.25), false)
        };
        let hooks =
            [("before_iteration", before, reads_before), ("after_iteration", after, reads_after || reads_tallies)];
        let hooks: Vec<_> = hooks
            .into_iter()
            .filter(|(_, duties, reads)| {
                *reads || !duties.is_empty() || self.chance(if plan.society { 0.4 } else { 0.12 })
            })
            .collect();
        self.note_if(hooks.len() == 2, Feature::BothHooks);
        if plan.aggregates {
            self.surveys();
        }
        if !hooks.is_empty() && !plan.is_plain && (plan.aggregates || self.rng.bool()) {
            self.define_sinks("watched ");
            self.note(Feature::WatchedGlobal);
        }
        for (name, duties, reads_objects) in hooks {
            self.hook(name, duties, reads_objects);
        }
        self.sinks = None;
    }

    fn hook(&mut self, name: &str, duties: Vec<Motif>, reads_objects: bool) {
        let plan = self.plan;
        let draws = self.chance(0.7);
        let tallies = plan.tallies && self.chance(if reads_objects { 0.6 } else { 0.15 });
        let manners = if plan.society && draws { Manners::FREE } else { Manners::default() };
        let powers = Powers {
            draws,
            assigns_globals: true,
            tallies,
            reads_objects,
            in_hook: true,
            manners,
            ..Powers::default()
        };
        let hook = self.function(Function::handler(name, powers), |it| {
            if reads_objects && name == "after_iteration" {
                it.show_tallies();
            }
            // Outside the medley, whose branches and early returns would skip them.
            duties.into_iter().for_each(|duty| duty(it, 2));
            let motifs = it.motifs_where(&[
                (reads_objects && plan.aggregates, 1.0, Self::call_survey),
                (reads_objects && plan.aggregates, 0.7, Self::use_aggregate),
                (reads_objects && plan.tallies, 0.5, Self::reset_tally),
                (tallies, 0.9, Self::call_tallier),
                (draws && plan.weights, 0.9, Self::call_chooser),
                (draws, 0.5, Self::draw_global),
                (!plan.is_plain, 0.12, Self::late_fault),
            ]);
            let motifs = [motifs, it.social_motifs(0.4)].concat();
            it.medley(motifs, plan.size, if plan.is_plain { 3 } else { 2 });
        });
        self.note(if reads_objects { Feature::ReadingHook } else { Feature::BlindHook });
        self.note_if(!reads_objects && hook.features.contains(&Feature::LateFault), Feature::BlindHookFaultsLate);
        self.note_if(self.is_chooser_shared(&hook), Feature::ChoiceSharedByAllCallers);
        self.work += hook.work * f64::from(plan.iterations);
        self.features.extend(hook.features);
    }

    fn draw_global(&mut self, _: u32) {
        let Some(global) = self.variable(|it| it.role == Role::Global) else { return };
        let target = self.element(&global);
        let values = [(); 2].map(|()| self.storable(global.ty, 1));
        put!(self, "{target} = bernoulli(0.5) ? {} : {};", values[0], values[1]);
        self.note_if(!self.powers.reads_objects, Feature::BlindHookDraws);
    }
}
