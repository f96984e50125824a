//! What is settled before a program is written: its scale, and the motifs that it leans on.

use fastrand::Rng;

/// The least that is planned for. Each `create` then makes about a vector of objects.
const FEW: u32 = 40;
/// The objects that an engine runs together.
pub const BLOCK: u32 = 512;
/// So many objects are past `STREAMED_BYTES`, whatever their members.
pub const HUGE: u32 = 33_000;
/// With more than this in members, a summary may be taken without storing the objects.
pub const STREAMED_BYTES: u32 = 256 << 10;

#[derive(Clone, Copy, Default)]
pub struct Plan {
    /// How often an operation is left unguarded.
    pub risk: f64,
    /// How often a stored float may be infinite or NaN. One such value blinds a whole summary.
    pub wildness: f64,
    /// About how many objects there are in all.
    pub population: u32,
    /// Whether the first type has an idle array that takes it past `STREAMED_BYTES`. That costs less than more objects.
    pub has_ballast: bool,
    pub iterations: u32,
    /// The iteration in which late things happen. They share one, so that their order matters.
    pub late: u32,
    /// Whether `deadline` is a parameter. If not, it is a constant, and may or may not be reached.
    pub can_set_deadline: bool,
    /// The most random statements at the top of a handler.
    pub size: u32,
    /// The number of values of the enum `State`.
    pub states: u32,
    /// No motif is forced on such a program.
    pub is_plain: bool,
    pub shares_globals: bool,
    pub rest: bool,
    pub rare: bool,
    pub tables: bool,
    pub weights: bool,
    pub tallies: bool,
    pub aggregates: bool,
    pub streams: bool,
    /// Objects that print, and a hook that may stop, each rule out most schedules, so few programs have them.
    pub prints: bool,
    pub stops: bool,
    /// Whether objects interact.
    pub society: bool,
    /// Whether the first type is a flock: it is simultaneous, is on a plane, and only looks around itself and moves.
    pub flock: bool,
}

impl Plan {
    pub fn new(rng: &mut Rng) -> Self {
        let is_plain = rng.f64() < 0.15;
        let mut leans = |share: f64| !is_plain && rng.f64() < share;
        let mut plan = Plan {
            is_plain,
            rest: leans(0.55),
            rare: leans(0.5),
            tables: leans(0.4),
            weights: leans(0.45),
            tallies: leans(0.4),
            aggregates: leans(0.22),
            ..Plan::default()
        };
        plan.streams = rng.f64() < 0.3;
        plan.prints = rng.f64() < 0.08;
        plan.stops = rng.f64() < 0.08;
        plan.society = rng.f64() < 0.4;
        plan.population = match rng.u32(..100) {
            _ if is_plain => FEW,
            0..15 => FEW,
            15..25 => rng.u32(100..=BLOCK + 1),
            25..65 => rng.u32(BLOCK + 1..1_600),
            65..96 => rng.u32(1_600..5_200),
            96..99 => rng.u32(38_000..42_000),
            // A thread then takes more than one block at a time.
            _ => rng.u32(76_000..80_000),
        };
        if plan.aggregates && plan.is_crowd() {
            // An inner aggregate can disturb an outer one only between two blocks.
            plan.population = plan.population.clamp(900, 2_000);
        }
        if plan.society && plan.population > 1_400 {
            plan.population = rng.u32(70..1_400);
        }
        plan.flock = plan.society && !is_plain && rng.f64() < 0.25;
        if plan.flock {
            // All of so few can afford to look, and they are still enough for lanes.
            plan.population = rng.u32(140..200);
            (plan.rest, plan.aggregates, plan.tallies) = (false, false, plan.tallies && rng.bool());
        }
        plan.has_ballast = !plan.society && (BLOCK..HUGE).contains(&plan.population) && rng.f64() < 0.3;
        plan.iterations = match plan.population {
            _ if is_plain => rng.u32(1..8),
            _ if plan.flock => rng.u32(2..6),
            HUGE.. => rng.u32(6..22),
            _ if plan.rest => rng.u32(20..=60),
            _ => rng.u32(2..26),
        };
        plan.late = rng.u32(plan.iterations / 2 + 1..=plan.iterations);
        // Among many objects and iterations, whatever can fault does so at once.
        let risks = if plan.is_crowd() { [0.0, 0.0, 0.0, 0.004] } else { [0.0, 0.0, 0.03, 0.15] };
        plan.risk = risks[rng.usize(..4)];
        plan.wildness = if is_plain { 1.0 } else { [0.0, 0.0, 0.2, 1.0][rng.usize(..4)] };
        plan.can_set_deadline = rng.f64() < 0.85;
        plan.size = if is_plain { 5 } else { rng.u32(1..4) };
        plan.states = [2, 3, 4, 4, 5, 8, 9, 12][rng.usize(..8)];
        plan.shares_globals = rng.f64() < if is_plain { 0.4 } else { 0.1 };
        plan
    }

    pub fn is_crowd(&self) -> bool {
        self.population > FEW
    }

    /// After a program that would take too long. The steps are small, since the next may be lighter by chance.
    pub fn lighten(&mut self) {
        self.population -= match self.population {
            ..=FEW => 0,
            HUGE.. => self.population / 400,
            // It is worth many tries to stay above one block.
            BLOCK..800 => 4,
            _ if self.flock => 1,
            _ => (self.population / 30).min(self.population - FEW),
        };
        if self.iterations > if self.rest && self.population < HUGE { 24 } else { 10 } {
            self.iterations -= 1;
            self.late = self.late.min(self.iterations);
        }
        self.has_ballast &= self.population >= BLOCK;
        self.size = (self.size - 1).max(1);
    }
}
