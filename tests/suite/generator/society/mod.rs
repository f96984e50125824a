//! Objects that meet, move, are born and die.
//!
//! Code may name a type before its definition, so the *cast* is settled first, and every type in it has the same few
//! members and two functions: `value`, which only reads, and `nudge`, which may do nearly anything.

mod cast;
mod deeds;
mod meetings;

pub use cast::Character;

/// What the code being written may do to objects.
#[derive(Clone, Copy, Default)]
pub struct Manners {
    pub sight: Sight,
    /// It may move and give birth, which need not keep a plain type in order.
    pub acts: bool,
    /// It may change other objects and sets.
    pub meddles: bool,
    pub dies: bool,
    /// No simultaneous turn reaches it.
    pub awaits: bool,
    /// It may call functions through references. Those functions may not, or they might never end.
    pub sends: bool,
}

/// Which members of other objects it reads.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub enum Sight {
    #[default]
    Blind,
    Fixed,
    /// All, but it selects only those around itself.
    Neighbours,
    All,
}

impl Manners {
    /// Of a hook, or `setup`.
    pub const FREE: Manners =
        Manners { sight: Sight::All, acts: true, meddles: true, dies: false, awaits: true, sends: true };

    pub fn may_call(self, callee: Manners) -> bool {
        callee.sight <= self.sight
            && callee.acts <= self.acts
            && callee.meddles <= self.meddles
            && callee.dies <= self.dies
            && callee.awaits <= self.awaits
            && callee.sends <= self.sends
    }

    /// Inside an aggregate or a condition of `pick`.
    pub fn onlooking(self) -> Manners {
        Manners { sight: self.sight, sends: self.sends, ..Manners::default() }
    }

    pub fn sees(self) -> bool {
        self.sight > Sight::Blind
    }
}
