//! Global arrays that objects look up and never assign.

use super::scope::{Dimension, Role, TYPES, Type, Variable};
use super::{Feature, Generator};

/// The most entries that are looked up by a permute.
const SMALL: u32 = 8;

impl Generator {
    pub fn define_table(&mut self) {
        let rank = self.pick(&[1, 1, 1, 2, 2, 3]);
        let dimensions: Vec<_> = (0..rank).map(|_| self.table_dimension(rank)).collect();
        let table = Variable { name: self.name("table"), ty: self.pick(&TYPES), dimensions, role: Role::Table };
        if table.dimensions.contains(&Dimension::Extent) || self.size(&table.dimensions) > 60 || self.chance(0.25) {
            put!(self, "{};", table.declaration());
            self.at_start_up(|it| it.fill_table(&table));
        } else if self.rng.bool() {
            put!(self, "{} = {};", table.declaration(), self.literals(table.ty, &table.dimensions));
        } else {
            put!(self, "const {} = {};", table.declaration(), self.literals(table.ty, &table.dimensions));
            return self.variables.push(Variable { role: Role::Constant, ..table });
        }
        self.variables.push(table);
        if self.chance(0.25) {
            self.duties.push(Self::change_table);
        }
    }

    fn table_dimension(&mut self, rank: u32) -> Dimension {
        match self.rng.u32(..8) {
            0 => Dimension::Extent,
            1 | 2 if rank == 1 => Dimension::Fixed(self.pick(&[SMALL, SMALL + 1, 16, 17, 40, 300])),
            _ => self.small_dimension(),
        }
    }

    fn fill_table(&mut self, table: &Variable) {
        self.for_each_in(&table.name, &table.dimensions, &|it, element| {
            // Entries that are all alike would hide a wrong index.
            let values = [(); 2].map(|()| it.storable(table.ty, 1));
            let drawn = match table.ty {
                _ if !it.powers.draws => it.literal(table.ty),
                Type::Int => "(-300 ... 70000)".into(),
                Type::Float => "(-1.0 ... 2.0)".into(),
                ty => it.literal(ty),
            };
            let first = if it.powers.draws { "bernoulli(0.6)".into() } else { it.now_and_then() };
            put!(it, "{element} = {first} ? {drawn} : {} ? {} : {};", it.now_and_then(), values[0], values[1]);
        });
    }

    fn change_table(&mut self, _: u32) {
        let Some(table) = self.variable(|it| it.role == Role::Table) else { return };
        let head = if self.rng.bool() { format!("if ({})", self.sometimes()) } else { String::new() };
        self.block(&head, |it| if it.chance(0.3) { it.fill_table(&table) } else { it.assign(&table) });
        self.note(Feature::TableChangedByHook);
    }

    pub fn table(&mut self) -> Option<Variable> {
        self.variable(|it| it.name.starts_with("table"))
    }

    pub fn look_up(&mut self, _: u32) {
        let Some(table) = self.table() else { return };
        let element = self.element(&table);
        self.consume(table.ty, &element);

        let dimensions = &table.dimensions;
        self.note(if self.size(dimensions) <= SMALL { Feature::SmallTable } else { Feature::LargeTable });
        self.note(match table.ty {
            Type::Int => Feature::TableOfInts,
            Type::Float => Feature::TableOfFloats,
            Type::Bool => Feature::TableOfBools,
            _ => Feature::TableOfEnums,
        });
        self.note_if(dimensions.iter().any(|it| matches!(it, Dimension::Enum(_))), Feature::TableByEnum);
        self.note_if(dimensions.len() == 2, Feature::TableOfTwoDimensions);
        self.note_if(dimensions.len() == 3, Feature::TableOfThreeDimensions);
        self.note_if(dimensions.contains(&Dimension::Extent), Feature::TableOfRunTimeLength);
    }
}
