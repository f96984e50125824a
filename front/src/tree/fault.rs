//! The faults that the tree's own operations can raise, and their words on every engine.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fault {
    Overflow,
    DivisionByZero,
    Intify,
    IntRange,
    FloatRange,
    Weight,
    WeightTotal,
    Index,
    NegativeLength,
    NegativeCount,
    CallDepth,
    NoObjects,
    Probability,
    Input,
    Character,
    ShiftCount,
    NoObject,
    Radius,
    FloatRadius,
    Centre,
    OffGrid,
    OffPlane,
    NoPlace,
    NoEmptyCell,
}

impl Fault {
    /// Of a move to a place that the space does not have.
    pub fn of_move(space: super::Space) -> Self {
        match (space.is_grid, space.wraps) {
            (true, _) => Fault::OffGrid,
            (false, false) => Fault::OffPlane,
            (false, true) => Fault::NoPlace,
        }
    }

    /// `{int}` and `{float}` stand for the values at fault.
    pub fn message(self) -> &'static str {
        match self {
            Fault::Overflow => "integer overflow",
            Fault::DivisionByZero => "division by zero",
            Fault::Intify => "cannot convert {float} to an int",
            Fault::IntRange => "the range {int} ... {int} is empty",
            Fault::FloatRange => "the range {float} ... {float} is empty or not finite",
            Fault::Weight => "a weight must be zero or more, but this one is {float}",
            Fault::WeightTotal => "the total of the weights must be positive and finite, but is {float}",
            Fault::Index => "index {int} is out of range for an array of length {int}",
            Fault::NegativeLength => "an array cannot have a negative length ({int})",
            Fault::NegativeCount => "cannot create a negative number of objects ({int})",
            Fault::CallDepth => "calls are nested deeper than the limit of 10,000",
            Fault::NoObjects => "there are no objects to take the minimum or maximum of",
            Fault::Probability => "a quantile's probability must be from 0 to 1, but is {float}",
            Fault::Input => "the input has ended, or does not hold a value of the type being read",
            Fault::Character => "a char must be from 0 to 255, not {int}",
            Fault::ShiftCount => "a shift count must be from 0 to 31, not {int}",
            Fault::NoObject => "this is `none`, or an object that has died; test it with `!= none` first",
            Fault::Radius => "the distance after `within` cannot be negative, but is {int}",
            Fault::FloatRadius => "the distance after `within` must be zero or more, but is {float}",
            Fault::Centre => "the place after `of` must be finite, but is ({float}, {float})",
            Fault::OffGrid => {
                "cannot move to ({int}, {int}), which is outside the grid; stay inside, or define the grid with `wraps`"
            }
            Fault::OffPlane => {
                "cannot move to ({float}, {float}), which is outside the plane; stay inside, or define the plane with `wraps`"
            }
            Fault::NoPlace => "cannot move to ({float}, {float}), which is not a finite place",
            Fault::NoEmptyCell => "the grid has no empty cell to move to; make it larger, or create fewer objects",
        }
    }
}
