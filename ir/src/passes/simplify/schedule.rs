//! Puts each pure operation back: at the last point that comes before all its uses, then out of every loop that does
//! not change it (Click's global code motion, on nested regions).

use super::Graph;
use crate::*;
use cranelift_entity::SecondaryMap;

/// Just before an instruction, or before the exit. Regions are numbered as they are met.
#[derive(Clone, Copy, Default)]
struct Position {
    region: usize,
    index: usize,
}

struct RegionInfo {
    parent: Position,
    depth: u32,
    loop_depth: u32,
    /// The operations placed here, with their index, last first.
    placed: Vec<(usize, Operation)>,
}

#[derive(Default)]
struct Scheduler {
    regions: Vec<RegionInfo>,
    latest: SecondaryMap<Value, Option<Position>>,
    levels: SecondaryMap<Value, u32>,
}

pub fn schedule(mut graph: Graph) -> Function {
    let mut scheduler = Scheduler::default();
    scheduler.survey(&graph.function.body, &[], Position::default(), 0, 0);
    for (value, node) in graph.nodes.iter() {
        if let Some(node) = node {
            scheduler.levels[value] = node.args.iter().map(|&arg| scheduler.levels[arg]).max().unwrap_or(0);
        }
    }
    for (value, node) in graph.nodes.iter_mut().rev() {
        if let Some((node, position)) = node.take().zip(scheduler.latest[value]) {
            scheduler.place(node, position, scheduler.levels[value]);
        }
    }
    insert(&mut graph.function.body, &mut scheduler.regions.into_iter());
    graph.function
}

impl Scheduler {
    fn survey(&mut self, region: &Region, params: &[Value], parent: Position, depth: u32, outer_loops: u32) {
        let (id, loop_depth) = (self.regions.len(), outer_loops + u32::from(region.repeats()));
        self.regions.push(RegionInfo { parent, depth, loop_depth, placed: Vec::new() });
        for &value in params.iter().chain(region.insts.iter().flat_map(Inst::results)) {
            self.levels[value] = loop_depth;
        }
        for (index, inst) in region.insts.iter().enumerate() {
            let position = Position { region: id, index };
            self.used_at(inst.args(), position);
            let params = if let Inst::Block(block) = inst { &block.params[..] } else { &[] };
            inst.body().into_iter().for_each(|body| self.survey(body, params, position, depth + 1, loop_depth));
        }
        self.used_at(region.exit.args(), Position { region: id, index: region.insts.len() });
    }

    fn used_at(&mut self, values: &[Value], position: Position) {
        for &value in values {
            self.latest[value] = Some(self.latest[value].map_or(position, |other| self.before_both(position, other)));
        }
    }

    fn before_both(&self, mut a: Position, mut b: Position) -> Position {
        while a.region != b.region {
            let deeper = if self.regions[a.region].depth >= self.regions[b.region].depth { &mut a } else { &mut b };
            *deeper = self.regions[deeper.region].parent;
        }
        Position { region: a.region, index: a.index.min(b.index) }
    }

    fn place(&mut self, node: Operation, mut position: Position, level: u32) {
        while self.regions[position.region].loop_depth > level {
            position = self.regions[position.region].parent;
        }
        self.used_at(&node.args, position);
        self.regions[position.region].placed.push((position.index, node));
    }
}

fn insert(region: &mut Region, infos: &mut impl Iterator<Item = RegionInfo>) {
    let mut placed = infos.next().map(|info| info.placed).unwrap_or_default();
    placed.sort_by_key(|(index, _)| std::cmp::Reverse(*index));
    let pinned = std::mem::take(&mut region.insts);
    for (index, inst) in pinned.into_iter().map(Some).chain([None]).enumerate() {
        while let Some((_, operation)) = placed.pop_if(|(at, _)| *at == index) {
            region.insts.push(Inst::Op(operation));
        }
        if let Some(mut inst) = inst {
            inst.body_mut().into_iter().for_each(|body| insert(body, infos));
            region.insts.push(inst);
        }
    }
}
