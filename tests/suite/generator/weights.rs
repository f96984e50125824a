//! Tables of weights for `categorical`, which an engine may turn into thresholds for as long as they stay the same.

use super::arrays::{list, position};
use super::scope::{Dimension, Function, Powers, Role, Type, Variable};
use super::{Feature, Generator};

const ORDINARY: [&str; 8] = ["0.0", "-1e-12", "0.1", "0.25", "1.0", "3.0", "0.3333333333333333", "1e-9"];
/// In each, the first is positive. The longest row of huge ones has a finite total.
const EXTREME: [[&str; 4]; 4] = [
    ["5e-324", "0.0", "1e-323", "5e-324"],
    ["1e-310", "3e-309", "0.0", "2.3e-308"],
    ["5e305", "1e305", "0.0", "1.0"],
    ["1.0", "1e-17", "1e-300", "-0.0"],
];
/// The fourth is near enough to be forgiven as rounding. The last spoils a row only if it fills it.
const INVALID: [&str; 5] = ["-0.5", "0.0 / 0.0", "1.0 / 0.0", "-2e-12", "0.0"];

#[derive(Clone)]
pub struct Weights {
    name: String,
    /// All dimensions but the last, without the invalid row.
    rows: Vec<Dimension>,
    columns: Dimension,
    /// The index of one more row, which is a fault to choose from.
    invalid_row: Option<u32>,
    is_const: bool,
    /// What a choice from it counts as.
    features: Vec<Feature>,
}

impl Generator {
    pub fn define_weights(&mut self) {
        let rank = self.pick(&[0, 1, 1, 1, 1, 2]);
        let rows: Vec<_> =
            (0..rank).map(|_| if self.chance(0.1) { Dimension::Extent } else { self.small_dimension() }).collect();
        let columns = match self.rng.u32(..10) {
            0 => Dimension::Extent,
            1..4 => Dimension::Fixed(self.pick(&[9, 12, 16, 17, 25, 32])),
            4 | 5 => Dimension::Fixed(self.pick(&[33, 40, 64, 65, 130, 300])),
            _ => self.small_dimension(),
        };
        let length = match self.length(columns) {
            ..=8 => Feature::ShortRow,
            9..=32 => Feature::MediumRow,
            _ => Feature::LongRow,
        };
        let mut weights = Weights {
            name: self.name("weights"),
            rows,
            columns,
            invalid_row: None,
            is_const: false,
            features: vec![length],
        };
        let mut dimensions = [&weights.rows[..], &[columns]].concat();
        if let [Dimension::Fixed(rows), _] = &mut dimensions[..]
            && self.chance(0.7)
        {
            weights.invalid_row = Some(*rows);
            *rows += 1;
        }
        let array = Variable { name: weights.name.clone(), ty: Type::Float, dimensions, role: Role::Constant };
        if array.dimensions.contains(&Dimension::Extent) || self.size(&array.dimensions) > 400 || self.chance(0.25) {
            put!(self, "{};", array.declaration());
            // This leaves an invalid row all zero.
            self.at_start_up(|it| it.fill_weights(&weights));
            weights.features.push(Feature::WeightsFilledAtStart);
        } else {
            weights.is_const = self.chance(0.4);
            let rows = self.literal_weights(&mut weights, &array.dimensions);
            put!(self, "{}{} = {rows};", if weights.is_const { "const " } else { "" }, array.declaration());
            weights.features.push(Feature::LiteralWeights);
        }
        if !weights.is_const && self.chance(0.45) {
            self.duties.push(Self::reweigh_in_hook);
        }
        self.weights.push(weights);
    }

    fn literal_weights(&mut self, weights: &mut Weights, dimensions: &[Dimension]) -> String {
        let length = self.length(dimensions[0]);
        if dimensions.len() == 1 {
            return list(&self.valid_row(length, &mut weights.features));
        }
        let rows = (0..length).map(|row| {
            if weights.invalid_row == Some(row) {
                list(&self.invalid_row(self.length(weights.columns)))
            } else {
                self.literal_weights(weights, &dimensions[1..])
            }
        });
        list(&rows.collect::<Vec<_>>())
    }

    fn valid_row(&mut self, length: u32, features: &mut Vec<Feature>) -> Vec<String> {
        let (choices, positive) = match self.rng.usize(..16) {
            style @ 0..4 => {
                features.push(Feature::ExtremeWeights);
                (&EXTREME[style][..], EXTREME[style][0])
            }
            4 | 5 => (&["0.0"][..], "0.7"),
            _ => (&ORDINARY[..], "0.5"),
        };
        let certain = self.rng.u32(..length);
        (0..length).map(|column| if column == certain { positive } else { self.pick(choices) }.into()).collect()
    }

    fn invalid_row(&mut self, length: u32) -> Vec<String> {
        let invalid = self.pick(&INVALID);
        let at = self.rng.u32(..length);
        (0..length).map(|column| if column == at || invalid == "0.0" { invalid } else { "1.0" }.into()).collect()
    }

    fn fill_weights(&mut self, weights: &Weights) {
        let scale = self.pick(&["", "", "", " * 1e-315", " * 1e299"]);
        self.for_each_in(&weights.name, &weights.rows, &|it, row| {
            it.for_each_in(row, &[weights.columns], &|it, weight| {
                put!(it, "{weight} = {} ? 0.0 : {}{scale};", it.now_and_then(), it.positive());
            });
            put!(it, "{row}[{}] = {}{scale};", it.column_of(weights), it.positive());
        });
    }

    fn positive(&mut self) -> String {
        let spread =
            if self.powers.draws { "(0.01 ... 2.0)".into() } else { format!("floatify({} % 5 + 1)", self.now()) };
        format!("({spread} + min(abs(tame({})), 3.0))", self.expression(Type::Float, 1))
    }

    fn column_of(&mut self, weights: &Weights) -> String {
        self.index(weights.columns, &weights.name)
    }

    fn changeable_weights(&mut self) -> Option<Weights> {
        let changeable: Vec<_> = self.weights.iter().filter(|it| !it.is_const).cloned().collect();
        self.pick_any(&changeable)
    }

    /// Every row stays valid.
    fn reweigh(&mut self, weights: &Weights) {
        if self.chance(0.3) {
            return self.fill_weights(weights);
        }
        // Without draws, the same text names the same row twice.
        let steady = Powers { draws: false, ..self.powers };
        let row = self.with_powers(steady, |it| it.row_of(weights));
        if self.rng.bool() {
            put!(self, "{row}[{}] = 0.0;", self.column_of(weights));
        }
        put!(self, "{row}[{}] = {};", self.column_of(weights), self.positive());
    }

    fn reweigh_in_hook(&mut self, _: u32) {
        let Some(weights) = self.changeable_weights() else { return };
        let is_always = self.rng.bool();
        let head = if is_always { String::new() } else { format!("if ({})", self.sometimes()) };
        self.block(&head, |it| it.reweigh(&weights));
        self.note(if is_always { Feature::WeightsChangedAlways } else { Feature::WeightsChangedSometimes });
        if self.chance(0.3) {
            let row = self.row_of(&weights);
            let column = position(weights.columns, "0");
            put!(self, "if (t >= deadline) {row}[{column}] = {};", self.pick(&INVALID[..4]));
            self.note(Feature::InvalidRowChosenLate);
        }
    }

    pub fn reweigh_in_constructor(&mut self, _: u32) {
        let Some(weights) = self.changeable_weights() else { return };
        let head = self.pick(&["if (id() == 0)", "if (id() % 300 == 7)"]);
        self.block(head, |it| it.repeated(0.01, |it| it.reweigh(&weights)));
        self.note(Feature::WeightsSetByConstructor);
    }

    fn row_of(&mut self, weights: &Weights) -> String {
        let indices = weights.rows.iter().map(|&rows| format!("[{}]", self.index(rows, &weights.name)));
        weights.name.clone() + &indices.collect::<String>()
    }

    /// A row to choose from, and the type of the choice.
    fn weighed_row(&mut self, fits: impl Fn(Type) -> bool) -> Option<(String, Type)> {
        let ty_of = |weights: &Weights| if let Dimension::Enum(ty) = weights.columns { ty } else { Type::Int };
        let candidates: Vec<_> = self.weights.iter().filter(|it| fits(ty_of(it))).cloned().collect();
        let weights = self.pick_any(&candidates)?;
        self.features.extend(&weights.features);
        self.charge(f64::from(self.length(weights.columns)) / 2.0);
        let row = match weights.invalid_row {
            Some(invalid) if self.sees("t") && self.rng.bool() => {
                self.note(Feature::InvalidRowChosenLate);
                format!(
                    "{}[{} ? {invalid} : {}]",
                    weights.name,
                    self.doom(),
                    self.index(weights.rows[0], &weights.name)
                )
            }
            invalid => {
                self.note_if(invalid.is_some(), Feature::InvalidRowNeverChosen);
                self.row_of(&weights)
            }
        };
        Some((row, ty_of(&weights)))
    }

    pub fn choice(&mut self, ty: Type) -> Option<String> {
        let (row, _) = self.weighed_row(|it| it == ty)?;
        Some(format!("categorical({row})"))
    }

    pub fn choose(&mut self, _: u32) {
        let Some((row, ty)) = self.weighed_row(|_| true) else { return };
        let is_passed = ty == Type::Int && self.functions.iter().any(|it| it.name == "chooser") && self.chance(0.4);
        self.note_if(is_passed, Feature::RowPassedToFunction);
        self.consume(ty, &format!("{}({row})", if is_passed { "choose_from" } else { "categorical" }));
    }

    /// One function for objects, constructors and hooks, which see the weights at different times.
    pub fn define_chooser(&mut self) {
        put!(self, "int choose_from(const float row[]) {{ return categorical(row); }}");
        let powers = Powers { draws: true, ..Powers::default() };
        let function = Function { name: "chooser".into(), ..self.signature(powers, false) };
        let function = self.function(function, |it| it.medley(vec![Self::choose], 1, 1));
        self.functions.push(function);
    }

    pub fn call_chooser(&mut self, _: u32) {
        self.call_one_that(|it| it.name == "chooser");
        self.note_if(self.functions.iter().any(|it| it.name == "chooser"), Feature::ChoiceInFunction);
    }

    pub fn is_chooser_shared(&self, hook: &Function) -> bool {
        let calls = |function: &Function| function.features.contains(&Feature::ChoiceInFunction);
        calls(hook) && self.types.iter().any(|ty| calls(&ty.constructor) && calls(&ty.iterate))
    }
}
