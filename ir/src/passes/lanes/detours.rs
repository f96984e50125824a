//! Putting objects off at a detour (see `schedule/detours.rs`). Their lanes leave the mask for good, and get a mark.

use super::Widener;
use crate::{Op, Region, Type};
use simc_abi::frame;

pub(super) fn has_detours(region: &Region) -> bool {
    region.has_operation(|op| matches!(op, Op::Detour(_)))
}

impl Widener {
    pub(super) fn detour(&mut self, number: u32) {
        // With no join, all lanes go this way.
        let Some(&join) = self.joins.last() else { return };
        let (mask, closed) = (self.b.get(self.mask), self.b.load_frame(frame::CLOSED_DETOURS, Type::Int));
        let own_bit = self.b.with(Op::And, closed, 1 << number);
        let is_open = self.b.with(Op::Eq, own_bit, 0);
        let is_closed = self.b.op(Op::Not, [is_open]);
        self.b.begin_if(is_closed, false);
        self.b.update(self.put_off, Op::Or, mask);
        self.b.jump(join);
        self.b.end();
        self.leave_unless_any(mask);

        let (is_surveying, counted) = (self.b.load_frame(frame::IS_SURVEYING, Type::Bool), self.b.begin_block());
        self.b.begin_if(is_surveying, true);
        self.count_traffic(number);
        self.b.jump(counted);
        self.b.end();
        self.b.end();
    }

    fn count_traffic(&mut self, number: u32) {
        let active = self.active();
        let objects = self.b.op(Op::CountLanes, [active]);
        let groups = i64::from(self.b.function.lanes) / simc_abi::LANE_GROUP as i64;
        let traffic = self.b.with(Op::Add, objects, groups << 32);
        let earlier = self.b.load_frame(frame::traffic(number), Type::Int);
        let total = self.b.op(Op::Add, [earlier, traffic]);
        self.b.store_frame(frame::traffic(number), total);
    }
}
