//! `print` and `stop`.

use super::scope::Type;
use super::{Feature, Generator};

impl Generator {
    /// For few objects, or the lines would outweigh the run.
    pub fn print(&mut self, _: u32) {
        let stride = self.plan.population.div_ceil(4);
        let head = if self.powers.in_object { format!("if (id() % {stride} == 0)") } else { String::new() };
        self.block(&head, |it| {
            let types = [it.any_type(), Type::Float];
            let values = types.map(|ty| it.expression(ty, 1));
            put!(it, "print(\"seen\", {}, {});", values[0], values[1]);
        });
        self.note(if self.powers.in_hook { Feature::PrintInHook } else { Feature::PrintInObject });
    }

    /// Late, so that most of the run is still tried.
    pub fn stop(&mut self, _: u32) {
        let (late, random) = (self.plan.late, self.expression(Type::Bool, 1));
        put!(self, "if (t >= {late} && ({random} || {})) stop();", self.now_and_then());
        self.note(Feature::Stop);
    }
}
