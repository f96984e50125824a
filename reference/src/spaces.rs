//! The rules for grids and planes. There is no index: each question looks at every object.

use crate::state::{Location, Outcome, State, Value, Who};
use simc_front::source::Span;
use simc_front::tree::*;
use std::collections::BTreeSet;

const STEPS: [[i128; 2]; 8] = [[-1, -1], [-1, 0], [-1, 1], [0, -1], [0, 1], [1, -1], [1, 0], [1, 1]];

/// Wide enough that no sum overflows.
fn ints(values: [Value; 2]) -> [i128; 2] {
    values.map(|value| (value as i64).into())
}

fn floats(values: [Value; 2]) -> [f64; 2] {
    values.map(f64::from_bits)
}

fn modulo(space: Space, place: [Value; 2], lengths: [Value; 2]) -> [Value; 2] {
    [0, 1].map(|axis| {
        let (x, w) = (floats(place)[axis], floats(lengths)[axis]);
        match space {
            Space { wraps: false, .. } => place[axis],
            Space { is_grid: true, .. } => ints(place)[axis].rem_euclid(ints(lengths)[axis]) as Value,
            _ => Some(x - w * (x / w).floor()).filter(|it| (0.0..w).contains(it)).unwrap_or(0.0).to_bits(),
        }
    })
}

/// The shorter way round, in a space that wraps.
fn offset<T>(to: T, from: T, length: T, wraps: bool) -> T
where
    T: Copy + PartialOrd + std::ops::Add<Output = T> + std::ops::Sub<Output = T> + std::ops::Neg<Output = T>,
{
    match to - from {
        offset if wraps && offset + offset > length => offset - length,
        offset if wraps && offset + offset < -length => offset + length,
        offset => offset,
    }
}

impl<'a> State<'a> {
    fn site(&self, (ty, _): Who) -> Site {
        self.program.types[ty].site.expect("only objects in a space move or are near")
    }

    fn lengths(&self, space: Space) -> [Value; 2] {
        space.lengths.map(|id| self.globals[&id].get())
    }

    fn place_of(&mut self, who: Who) -> [Value; 2] {
        self.site(who).coordinates.map(|id| self.members(who)[&id].get())
    }

    pub fn put(&mut self, who: Who, place: [Value; 2]) {
        for (id, value) in self.site(who).coordinates.into_iter().zip(place) {
            self.members(who).insert(id, Location::scalar(value));
        }
    }

    fn random_place(&mut self, space: Space) -> [Value; 2] {
        self.lengths(space).map(|length| {
            if space.is_grid {
                return self.actor.stream.below(length as usize) as Value;
            }
            let length = f64::from_bits(length);
            Some(length * self.actor.stream.unit()).filter(|&x| x < length).unwrap_or(0.0).to_bits()
        })
    }

    pub fn place_newborn(&mut self, maker: Option<Who>) -> Outcome<()> {
        let (program, who) = (self.program, self.itself());
        let space_of = |(ty, _): Who| program.types[ty].site.map(|site| site.space);
        if let Some(space) = space_of(who) {
            let place = match maker.filter(|&maker| space_of(maker) == Some(space)) {
                Some(maker) => self.place_of(maker),
                None => self.random_place(space),
            };
            self.put(who, place);
        }
        Ok(())
    }

    /// Where a `move` ends.
    pub fn destination(&mut self, wanted: [Value; 2], span: Span) -> Outcome<[Value; 2]> {
        let space = self.site(self.itself()).space;
        let lengths = self.lengths(space);
        let place = modulo(space, wanted, lengths);
        let is_inside = |axis: usize| match space.is_grid {
            true => (0..ints(lengths)[axis]).contains(&ints(place)[axis]),
            false => floats(wanted)[axis].is_finite() && (0.0..=floats(lengths)[axis]).contains(&floats(place)[axis]),
        };
        if is_inside(0) && is_inside(1) {
            return Ok(place);
        }
        self.fault(Fault::of_move(space), &wanted, span)
    }

    pub fn random_neighbour(&mut self) -> [Value; 2] {
        let who = self.itself();
        let (space, here) = (self.site(who).space, self.place_of(who));
        let lengths = ints(self.lengths(space));
        let places = STEPS.map(|step| [0, 1].map(|axis| ints(here)[axis] + step[axis]));
        let is_inside = |place: &[i128; 2]| space.wraps || (0..2).all(|axis| (0..lengths[axis]).contains(&place[axis]));
        let places: Vec<_> = places.into_iter().filter(is_inside).collect();
        let chosen = places.get(self.actor.stream.below(places.len()));
        chosen.map_or(here, |place| [0, 1].map(|axis| place[axis].rem_euclid(lengths[axis]) as Value))
    }

    pub fn empty_cell(&mut self, span: Span) -> Outcome<[Value; 2]> {
        let (who, mut taken) = (self.itself(), BTreeSet::new());
        let space = self.site(who).space;
        for (ty, _) in self.program.types.iter().filter(|(_, it)| it.site.is_some_and(|site| site.space == space)) {
            for id in self.living(ty).into_iter().filter(|&id| (ty, id) != who) {
                taken.insert(self.place_of((ty, id)));
            }
        }
        if taken.len() as i128 == ints(self.lengths(space)).into_iter().product() {
            return self.fault(Fault::NoEmptyCell, &[], span);
        }
        loop {
            let place = self.random_place(space);
            if !taken.contains(&place) {
                return Ok(place);
            }
        }
    }

    pub fn near(&mut self, over: TypeId, near: &'a Near) -> Outcome<Vec<u64>> {
        let Near { site: Site { space, .. }, radius: ref written, centre: [ref x, ref y], spares_self } = *near;
        let (radius, centre) = (self.evaluate(written)?, [self.evaluate(x)?, self.evaluate(y)?]);
        let (whole, real) = (i128::from(radius as i64), f64::from_bits(radius));
        if space.is_grid && whole < 0 {
            return self.fault(Fault::Radius, &[radius], written.span);
        } else if !space.is_grid && (real < 0.0 || real.is_nan()) {
            return self.fault(Fault::FloatRadius, &[radius], written.span);
        } else if !space.is_grid && !floats(centre).into_iter().all(f64::is_finite) {
            return self.fault(Fault::Centre, &centre, x.span);
        }
        let lengths = self.lengths(space);
        let (centre, mut ids) = (modulo(space, centre, lengths), self.living(over));
        ids.retain(|&id| {
            let place = self.place_of((over, id));
            let on_grid = |axis: usize| offset(ints(place)[axis], ints(centre)[axis], ints(lengths)[axis], space.wraps);
            let [dx, dy] = [0, 1]
                .map(|axis| offset(floats(place)[axis], floats(centre)[axis], floats(lengths)[axis], space.wraps));
            let is_near = match space.is_grid {
                true => on_grid(0).abs() <= whole && on_grid(1).abs() <= whole,
                false => dx * dx + dy * dy <= real * real,
            };
            is_near && !(spares_self && self.itself() == (over, id))
        });
        Ok(ids)
    }
}
