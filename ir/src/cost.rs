//! The cost model: what code costs to run and to compile, and every choice that follows from that.
//!
//! Running is counted in simple operations, such as an addition. Compiling is counted in instructions of the IR.
//! No figure here can change a result.

use crate::{Function, Inst, Op, Operation, Region, Role};
use simc_abi::{LANE_GROUP, MOST_LANES};

// What code costs to run.

const DRAW: u32 = 26;

pub(crate) fn of(op: Op) -> u32 {
    use Op::*;
    match op {
        Mix | Div | Rem | Call(_) | Serve(_) => DRAW,
        Load | Store => DRAW / 2,
        FDiv | Sqrt | MulHigh | MulOverflows | Threshold | Lookup => 8,
        Mul | Unit | IntToFloat | FloatToInt => 3,
        Bits | FromBits | Not | Bounded | Growing => 0,
        _ if op.is_pure() => 1,
        _ => 2,
    }
}

/// With every branch taken, as in lanes. Counts no further than `enough`, which any loop costs.
fn of_code(insts: &[Inst], enough: u32) -> u32 {
    let mut total = 0;
    for inst in insts {
        if total >= enough {
            break;
        }
        total += match inst {
            Inst::Op(operation) => of(operation.op),
            Inst::Block(block) if block.body.repeats() => enough,
            _ => inst.body().map_or(0, |body| 1 + of_code(&body.insts, enough - total)),
        };
    }
    total
}

// Inlining.

/// The most instructions that inlining gathers in a kernel.
pub(crate) const NATIVE_INLINING: usize = 20_000;
/// Keeps a kernel under the 8,000 bytes beyond which HotSpot only interprets.
pub const JVM_INLINING: usize = 1_200;
/// A function of this size is inlined anywhere.
pub(crate) const SMALL_FUNCTION: usize = 48;
/// How large a function may grow by copies of itself.
pub(crate) const UNFOLDED_FUNCTION: usize = 2_000;

// Branches.

/// A branch becomes selects if computing both sides costs no more than this. What leaves the loop is free.
pub(crate) fn cheap_branch(is_for_lanes: bool) -> u32 {
    // In lanes, both sides of most branches run in any case.
    if is_for_lanes { DRAW - 1 } else { 14 }
}

/// Whether what one side of a branch computes must stay there, even if another side computes the same.
pub(crate) fn is_too_costly_to_share(side: u32) -> bool {
    side >= 3 * DRAW
}

/// Cheaper code runs even when no lane is on: testing would cost as much, and may be mispredicted. Among neighbours that
/// the lanes share, a load is no gather, and the test is both slow to come and hard to guess.
pub(crate) fn is_worth_skipping(code: &[Inst], is_among_companions: bool) -> bool {
    let enough = if is_among_companions { 6 * DRAW } else { DRAW };
    of_code(code, enough) >= enough
}

// Lanes.

/// How many objects a step runs at once: with vectors of up to 256 bits, and with those of 512. More lanes give the
/// processor more to overlap, but need more registers, take longer to compile, and wait longer for each other in loops.
pub(crate) fn lanes(step: &Function) -> [u32; 2] {
    let (size, loops) = (step.body.size(), usually_loops(&step.body.insts));
    [250, 2_500].map(|largest| if size <= largest && !loops { MOST_LANES as u32 } else { LANE_GROUP as u32 })
}

/// Other than on a detour.
fn usually_loops(insts: &[Inst]) -> bool {
    let usual = insts.iter().take_while(|inst| !matches!(inst, Inst::Op(Operation { op: Op::Detour(_), .. })));
    usual.filter_map(Inst::body).any(|body| body.repeats() || usually_loops(&body.insts))
}

// Arrays.

/// An object's array of up to so many elements has a cell for each. Selecting among them beats gathering in lanes.
pub(crate) const MOST_SPREAD_ELEMENTS: u64 = 8;

// Weights.

/// A row of weights up to this long is chosen from without a loop.
pub(crate) const UNROLLED_WEIGHTS: u64 = 12;

/// Whether an array of so many weights gets a table of thresholds. If hooks assign it, that is made every iteration.
pub(crate) fn is_worth_tabulating(weights: u64, is_timed: bool) -> bool {
    weights <= if is_timed { 1 << 12 } else { 1 << 20 }
}

/// Whether to search a row's thresholds by halves, in place of comparing with each.
pub(crate) fn is_worth_halving(rows: u64, width: u64) -> bool {
    let are_in_vectors = rows <= simc_abi::PERMUTED_ENTRIES as u64;
    width > if are_in_vectors { UNROLLED_WEIGHTS } else { 4 }
}

// Compile time.

/// So many `create` statements of one type get a tuned kernel each. The rest share one if their arguments are simple.
pub(crate) const TUNED_CREATES: usize = 3;

/// A constant table up to this long is read through to settle a check on its entries.
pub(crate) const MOST_INSPECTED_ENTRIES: usize = 1 << 12;

/// Roughly the machine instructions that some code becomes in lanes. LLVM takes a second for 12,000, and more than
/// linear time beyond.
pub fn bulk(code: &Region) -> usize {
    use Op::*;
    let mut bulk = 0;
    code.each_operation(|operation| {
        bulk += match operation.op {
            // These have a second way for large numbers.
            Div | Rem | MulOverflows => 80,
            // Each is a branch with many vectors live across it, which costs the register allocator most of all.
            Check => 50,
            Mix => 45,
            MulHigh | Lookup | Load | Store | Append(_) => 20,
            // Columns are live from the start to the end.
            LoadLanes | FetchLanes | StoreLanes => 25,
            _ => 3,
        }
    });
    bulk
}

/// Only a step runs often enough to be worth seconds.
pub(crate) fn is_too_large_for_lanes(kernel: &Function, is_step: bool) -> bool {
    bulk(&kernel.body) > if is_step { 24_000 } else { 8_000 }
}

/// Whether a kernel in lanes gets code for AVX-512 beside that for AVX2.
pub fn is_worth_compiling_twice(kernel: &Function) -> bool {
    bulk(&kernel.body) <= 12_000
}

pub(crate) const MOST_UNROLLED_TURNS: usize = 8;

/// Whether a step of this bulk should grow by a copy of a loop's body for each turn.
pub(crate) fn is_worth_unrolling(step: usize, growth: usize, selects_by_counter: bool) -> bool {
    (selects_by_counter || growth <= 1_000) && step + growth <= 10_000
}

/// A choice among more computed weights keeps them in an array, since registers cannot hold them.
pub(crate) const MOST_WEIGHTS_IN_REGISTERS: usize = 32;

/// Our own passes have done the most for a kernel, and some of LLVM's take seconds on one of this size.
pub fn is_kernel_too_large_to_polish(kernel: &Function) -> bool {
    kernel.role == Role::Kernel && kernel.body.size() > 1_000
}

/// LLVM takes more than linear time on so many instructions, and the IR's own passes have done the most for them.
pub fn is_too_large_to_polish(instructions: usize) -> bool {
    instructions > 12_000
}

// Schedules.

/// Each takes 4 KiB of the cache that a tile should stay in.
pub(crate) const MOST_PREPARED_VALUES: usize = 24;

/// In the arrays that hooks assign and that are worked out ahead, which are copied for every iteration.
pub(crate) const MOST_FORESEEN_ELEMENTS: u64 = 1 << 14;

/// Whether a value that is fixed for an object should be worked out once and kept in a column.
pub(crate) fn is_worth_preparing(cost: u32, is_bool: bool) -> bool {
    // Reading a bool back takes a comparison.
    cost > u32::from(is_bool)
}

// Societies.

/// In a shuffled turn: far enough ahead to hide a miss of every cache.
pub(crate) const OBJECTS_FETCHED_AHEAD: i64 = 8;
/// Each part of a new layout of sets reads all of it, so more would gain little.
pub(crate) const PARTS_OF_LAYOUT: i64 = 2;
/// With the key, two lines of the cache.
pub(crate) const MOST_BUNDLED: usize = 15;
pub(crate) const MOST_COLUMNS_FETCHED_AHEAD: usize = 8;
pub(crate) const MOST_REFERENTS_FETCHED_AHEAD: usize = 3;
pub(crate) const MOST_COLUMNS_FETCHED_FOR_SELECTED: usize = 6;
/// In cells: how far from its place an object is guessed to look in an array that covers its grid.
pub(crate) const LAYER_REACH: i64 = 2;
pub(crate) const MOST_SELECTIONS_FETCHED_AHEAD: usize = 2;
/// How far apart lanes may be, across and up, and still share a list of neighbours. Objects follow each other upwards.
pub(crate) const RADII_IN_A_ROUND: [f64; 2] = [3.0, 12.0];
/// In one turn. Each is a table of the whole grid.
pub(crate) const MOST_HEADCOUNTS: usize = 4;

// Detours.

/// A wrong guess at a branch, with the overlap of one vector's work and the next's that it throws away.
const MISPREDICTION: u32 = 45;

/// Nothing is known of how often it repeats, but that is hard to predict.
pub(crate) fn of_loop(body: u32) -> u32 {
    body.saturating_mul(2).saturating_add(MISPREDICTION)
}

pub(crate) fn is_worth_a_detour(cost: u32) -> bool {
    cost >= 2 * DRAW
}

#[derive(Clone, Copy)]
pub(crate) struct Detour {
    pub own: u32,
    /// Of the rest of the step, for an object that takes it.
    pub approach: u32,
}

impl Detour {
    /// The objects to a vector, among the vectors that take it, below which it is cheaper to put them off.
    pub fn break_even(self, fields: usize) -> f32 {
        let (own, approach, lanes) = (self.own as f32, self.approach as f32, LANE_GROUP as f32);
        let moving = 6.0 * fields as f32;
        (own + MISPREDICTION as f32) / (moving + (approach + own) / lanes)
    }
}
