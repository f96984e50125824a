//! Checks in lanes. The usual path tests a whole run of them at once, and a cold one finds out who failed which.

use super::Widener;
use crate::passes::faults;
use crate::{Args, Op, Operation, Type, Value};
use simc_abi::frame;

impl Widener {
    pub(super) fn settle(&mut self) {
        let faulted = self.b.get(self.faulted);
        self.b.begin_if(faulted, true);
        self.stop();
        self.b.end();
        // No change, but it shows that neither is carried round the loop.
        let (entered, no) = (self.b.get(self.entered), self.b.bool(false));
        self.b.set(self.alive, entered);
        self.b.set(self.faulted, no);
    }

    pub(super) fn guarantee(&self, condition: Value) -> Option<Value> {
        if self.variance.varies(condition) { self.guarantees[condition] } else { Some(condition) }
    }

    /// While all is well, one test serves for a run of checks.
    pub(super) fn make_checks(&mut self) {
        let checks = std::mem::take(&mut self.checks);
        if checks.is_empty() {
            return;
        }
        let [mut uniform, mut varying] = [self.b.bool(true); 2];
        for check in &checks {
            let guarantee = self.guarantee(check.args[0]);
            let (all, condition) =
                guarantee.map_or((&mut varying, check.args[0]), |condition| (&mut uniform, condition));
            *all = self.b.op(Op::And, [*all, self.values(&[condition])[0]]);
        }
        // A lane that holds no object may raise a false alarm, which is cheaper than leaving it out each time.
        let (mask, fails) = (self.b.get(self.mask), self.b.op(Op::Not, [varying]));
        let failing = self.b.op(Op::And, [mask, fails]);
        let none_fails = self.b.not(Op::Any, [failing]);
        let in_doubt = self.b.not(Op::And, [none_fails, uniform]);
        let done = self.b.begin_block();
        self.b.begin_if(in_doubt, true);
        let report = self.first_failures(&checks);
        self.record_faults(report);
        self.b.jump(done);
        self.b.end();
        self.b.end();
    }

    /// For each lane, the site and the details of the first check that it fails, or a site of 0.
    fn first_failures(&mut self, checks: &[Operation]) -> Args {
        let words = checks.iter().map(|check| check.args.len() - 1).max().unwrap_or(1);
        let mut report: Args = (0..words).map(|_| self.b.int(0)).collect();
        for check in checks.iter().rev() {
            let args = self.values(&check.args);
            for (later, &own) in report.iter_mut().zip(&args[1..]) {
                let own = if self.b.function.ty(own) == Type::Float { self.b.op(Op::Bits, [own]) } else { own };
                *later = self.b.op(Op::Select, [args[0], *later, own]);
            }
        }
        report
    }

    /// Each fault that is recorded ends the lanes from its row on, so the last is that of the lowest row. Lanes of
    /// lower rows go on, since one of them may yet fault, and so come first.
    fn record_faults(&mut self, report: Args) {
        let zero = self.b.int(0);
        let fails = self.b.not(Op::Eq, [report[0], zero]);
        let done = self.b.begin_loop();
        let active = self.active();
        let failing = self.b.op(Op::And, [active, fails]);
        let any = self.b.op(Op::Any, [failing]);
        self.b.jump_unless(any, done);
        let lane = self.b.op(Op::FirstLane, [failing]);
        let words: Args = report.iter().map(|&value| self.b.op(Op::Extract, [value, lane])).collect();
        faults::record(&mut self.b, &words);
        self.b.store_frame(frame::FAULT_LANE, lane);
        let row = self.b.op(Op::Extract, [self.row, lane]);
        let is_earlier = self.b.op(Op::Lt, [self.row, row]);
        self.b.update(self.alive, Op::And, is_earlier);
        let yes = self.b.bool(true);
        self.b.set(self.faulted, yes);
        self.b.end();

        // What follows a failed check that is the same for all lanes may be unsafe even with none on.
        let (alive, staying) = (self.b.get(self.alive), self.staying());
        let going_on = self.b.op(Op::And, [alive, staying]);
        let has_ended = self.b.not(Op::Any, [going_on]);
        self.b.begin_if(has_ended, true);
        if self.has_detours {
            let (position, put_off) = (self.b.load_frame(frame::POSITION, Type::Int), self.b.get(self.put_off));
            self.b.store_marks(position, put_off);
        }
        self.stop();
        self.b.end();
    }

    /// Tells the runtime that the kernel returns after these lanes.
    fn stop(&mut self) {
        let companions = self.b.int(i64::from(self.b.function.lanes) - 1);
        self.b.store_frame(frame::COMPANIONS, companions);
    }
}
