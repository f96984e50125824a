//! A program from top to bottom: globals, functions, types, hooks and `create` statements.

use super::plan::{BLOCK, HUGE, STREAMED_BYTES};
use super::scope::{ObjectType, Powers, Role, TYPES, Type, Variable};
use super::{Feature, Generator};

/// Around the width of a vector.
const POPULATIONS: [u32; 13] = [0, 1, 2, 3, 7, 8, 9, 9, 15, 16, 17, 23, 40];

const PREAMBLE: [&str; 7] = [
    "enum Kind { A, B, C }",
    "const Kind kinds[] = {A, B, C};",
    "const float few[] = {0.5, 0.0, 2.0};",
    "const float many[] = {1.0, 2.0, 0.0, 3.0, 1.0, 0.5, 0.0, 1.0, 4.0, 1.0, 0.25, 1.0, 2.0, 0.0};",
    "const float spread[3][3] = {{1.0, 0.5, 1.0}, {0.5, 2.0, 0.5}, {1.0, 0.5, 1.0}};",
    "float tame(float x) { return abs(x) < 1e6 ? x : 0.3; }",
    "float rarity = 0.02;",
];

impl Generator {
    /// Gives what `table.csv` must hold.
    pub fn program(&mut self) -> String {
        self.powers = Powers { draws: true, ..Powers::default() };
        let most_types = if self.plan.tallies || self.plan.society { 3 } else { 2 };
        let types = self.pick(&[1, 1, 2, most_types]);
        self.globals(types);
        self.helpers();
        for _ in 0..types {
            self.object_type();
        }
        self.hooks();
        self.note_if(self.plan.iterations >= 20, Feature::LongRun);
        self.creates()
    }

    fn globals(&mut self, types: usize) {
        self.lines.extend(PREAMBLE.map(String::from));
        let states: Vec<_> = (0..self.plan.states).map(|state| format!("S{state}")).collect();
        put!(self, "enum State {{ {} }}", states.join(", "));
        put!(self, "const State states[] = {{{}}};", states.join(", "));
        put!(self, "int extent = {};", self.rng.u32(1..12));
        self.define_deadline();
        if self.plan.society {
            self.settle_cast(types);
        }
        for _ in 0..self.rng.u32(1..4) {
            let (qualifier, role) = self.pick(&[
                ("", Role::Global),
                ("", Role::Global),
                ("const ", Role::Constant),
                ("watched ", Role::Global),
            ]);
            self.note_if(qualifier == "watched ", Feature::WatchedGlobal);
            self.define(qualifier, role);
        }
        let plan = self.plan;
        if plan.tables {
            (0..self.rng.u32(1..4)).for_each(|_| self.define_table());
        }
        if plan.weights {
            (0..self.rng.u32(1..3)).for_each(|_| self.define_weights());
        }
        if plan.rest {
            self.define_rest_globals();
        }
        if plan.tallies {
            (0..self.rng.u32(1..4)).for_each(|_| self.define_tally());
        }
    }

    fn creates(&mut self) -> String {
        let types = self.types.clone();
        let is_crowd = self.plan.is_crowd();
        let statements = self.pick(&[1, 1, 2, 3, 6]).max(if is_crowd { types.len() } else { 1 });
        let mut table = String::new();
        let mut order = Vec::new();
        let mut sizes = vec![0; types.len()];
        let mut left = self.plan.population;
        for statement in 0..statements {
            // In a crowd every type has objects, and the first has most of them.
            let is_first_of_type = is_crowd && statement < types.len();
            let index = if is_first_of_type { statement } else { self.rng.usize(..types.len()) };
            let ty = &types[index];
            order.push(index);
            if self.chance(if self.plan.society { 0.1 } else { 0.02 }) {
                self.setup_block();
            }
            let has_cells = ty.constructor.parameters.iter().all(|it| TYPES.contains(&it.ty) && !it.is_array());
            if !is_first_of_type && has_cells && table.is_empty() && self.chance(0.1) {
                table = self.table_of_objects(&ty.constructor.parameters);
                put!(self, "create {} from \"table.csv\";", ty.name);
                continue;
            }
            let count = match statement {
                _ if self.plan.is_plain && self.chance(0.07) => 2 * BLOCK + 6,
                _ if !is_crowd => self.pick(&POPULATIONS),
                _ if statement + 1 == statements => left.max(1),
                0 if left >= HUGE => left - left / 16,
                _ => self.rng.u32(left / 2..=left - left / 8).max(1),
            };
            left = left.saturating_sub(count);
            let is_drawn = !is_crowd && self.chance(0.2);
            self.create(ty, if is_drawn { "0 ... 20".into() } else { count.to_string() });
            sizes[index] += if is_drawn { 10 } else { count };
        }
        if self.plan.society && self.chance(0.8) {
            self.setup_block();
        }
        order.dedup();
        self.note_if(order.iter().enumerate().any(|(at, it)| order[..at].contains(it)), Feature::InterleavedCreates);
        self.count_in(&types, &sizes);
        table
    }

    /// Adds the types' work and features to the program's.
    fn count_in(&mut self, types: &[ObjectType], sizes: &[u32]) {
        let mut tallying = 0;
        for (ty, &size) in types.iter().zip(sizes).filter(|(_, size)| **size > 0) {
            self.work += f64::from(size) * (ty.constructor.work + ty.iterate.work * f64::from(self.plan.iterations));
            self.features.extend(ty.constructor.features.union(&ty.iterate.features));
            self.note_if(size > BLOCK, Feature::SeveralBlocks);
            self.note_if(size > 4 * BLOCK, Feature::ManyBlocks);
            self.note_if(size * ty.least_bytes > STREAMED_BYTES, Feature::LargeEnoughToStream);
            self.note_if(ty.rests && size > BLOCK && self.plan.iterations >= 20, Feature::RestInLongRunOfBlocks);
            tallying += u32::from(ty.iterate.powers.tallies);
        }
        self.note_if(tallying > 1, Feature::TallyOfSeveralTypes);
        self.plan.population = sizes.iter().sum();
    }

    fn create(&mut self, ty: &ObjectType, count: String) {
        let assigns_globals = self.plan.shares_globals;
        self.powers = Powers { draws: true, in_object: true, assigns_globals, ..Powers::default() };
        let is_simple = self.chance(0.7);
        let argument = |parameter: &Variable| match parameter.ty {
            _ if parameter.is_array() => self.array_for_constructor(parameter),
            Type::Int | Type::Float if is_simple => self.pick(&["3", "-2 ... 9", "0.5 ... 7.5"]).into(),
            ty => self.expression(ty, 1),
        };
        let arguments: Vec<_> = ty.constructor.parameters.iter().map(argument).collect();
        put!(self, "create {count} of {}({});", ty.name, arguments.join(", "));
    }

    fn table_of_objects(&mut self, parameters: &[Variable]) -> String {
        let mut table =
            parameters.iter().map(|parameter| format!("{},", parameter.name)).collect::<String>() + "count\n";
        for _ in 0..self.rng.u32(0..9) {
            parameters.iter().for_each(|parameter| table += &(self.literal(parameter.ty) + ","));
            table += &format!("{}\n", self.rng.u32(0..4));
        }
        table
    }
}
