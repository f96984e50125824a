//! Every operation, defined once: its types and, if it is pure, its value. `cost` says what each costs.

use crate::{ArrayId, Cell, FunctionId, Type};
use simc_abi::{Service, Slot, slot, stream};

/// The number of values that `Unit` takes.
pub(crate) const UNITS: i64 = 1 << 52;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::EnumIter)]
pub enum Op {
    // Pure, and safe on any operands, so they may run ahead of their guards or in a lane that is off. Ints wrap.
    Add,
    Sub,
    Mul,
    /// Unspecified for a divisor of zero, as is `Rem`. On scalars, back ends get neither that nor an overflow.
    Div,
    Rem,
    /// The upper half of the unsigned product.
    MulHigh,
    AddOverflows,
    SubOverflows,
    MulOverflows,
    /// On ints or bools, as are `Or` and `Xor`.
    And,
    Or,
    Xor,
    Not,
    /// Counts are taken modulo 64.
    Shl,
    Shr,
    ShrSigned,
    Eq,
    Lt,
    LtUnsigned,
    FAdd,
    FSub,
    FMul,
    FDiv,
    FNeg,
    FAbs,
    Sqrt,
    Floor,
    Ceil,
    FEq,
    FLt,
    FLe,
    IntToFloat,
    /// Truncates. Unspecified for a value that does not fit.
    FloatToInt,
    Bits,
    FromBits,
    Select,
    /// The buffer in a slot of the thread's table.
    Buffer(Slot),
    #[strum(disabled)]
    LocalArray(ArrayId),

    // Pure too, and expanded before a back end sees them.
    /// The hash behind a draw.
    Mix,
    /// An int of 52 bits, as that fraction of 1.
    Unit,
    /// A global word that never changes once it has been initialised.
    Settled(u32),
    /// The least operand of `Unit` at which it is no longer below this float.
    Threshold,
    /// (guard, condition): a check's condition, which matters only where its guard holds.
    Implies,
    /// (value, low, high): the value, which is known to lie between these constants.
    Bounded,
    /// As `Load` and `LoadLanes`, from a column that does not change while the function runs, at an object's position.
    Fetch,
    FetchLanes,
    /// (buffer, base, index, last). Element `base + index` of an array that does not change while the function runs.
    /// Unspecified for an index beyond `0..=last`. The base is a constant.
    Lookup,
    /// As `Buffer`, for an array that changes from one iteration to the next.
    Snapshot(Slot),

    // Pure, in a function that has lanes. Any operation with an operand that varies by lane works on each lane.
    /// Each lane's number.
    Lane,
    Any,
    /// The lowest lane in which a bool holds.
    FirstLane,
    /// A bit for each lane in which a bool holds.
    MaskBits,
    /// The number of lanes in which a bool holds.
    CountLanes,
    /// (value, lane)
    Extract,
    /// (value, lanes). Each lane takes the value from the one of the first group that it names, modulo `LANE_GROUP`.
    Permute,
    /// (index, last). The index if it is in `0..=last`, or else any that is.
    Clamp,

    // Effects, which keep their order.
    /// (slot). The buffer that is now there, of those that grow. It is good until that slot is resized.
    Growing,
    /// (buffer, index). A byte or a half is read as an unsigned int.
    Load,
    /// (buffer, index, value)
    Store,
    /// As `Load` and `Store`, with each lane at the index plus its number. Bools may be stored in bytes.
    LoadLanes,
    StoreLanes,
    /// (buffer, index). Has the processor bring this place into its cache, if there is such a place.
    Prefetch,
    /// (buffer, indices, values, mask)
    Scatter,
    /// (buffer, index, values, mask). Stores the lanes of the mask next to each other, and may spoil a vector after them.
    StorePacked,
    /// (condition, addend, perhaps a key). Adds an entry to the log of this tally, if the condition holds.
    Append(u32),
    /// (condition, addend). As `Append`, where all that a step adds to the tally is one value, the same for all objects.
    Count(u32),
    /// Puts a buffer in a slot.
    Bind(slot::Request),
    /// (condition, site, up to two details). Faults unless the condition holds.
    Check,
    #[strum(disabled)]
    Call(FunctionId),
    #[strum(disabled)]
    Serve(Service),
    /// Tells a debugger that the module's variable of this index now has this value.
    Show(u32),
    #[strum(disabled)]
    Get(Cell),
    #[strum(disabled)]
    Set(Cell),

    // For the pass that puts a kernel into lanes.
    /// (alive, row). Begins a vector of objects. Of those that fault, the one of the lowest row is reported.
    Enter,
    /// Returns if an object has faulted.
    Settle,
    /// Begins the costly path of this number. The objects that reach it may be put off. Without lanes it does nothing.
    Detour(u32),
    /// Gives the lanes whose objects have been put off.
    PutOff,
    /// The least of a float, which is no NaN, among the objects that are here together. Without lanes that is one.
    Least,
    /// Gives its operand: a row from a list that the lanes share. Its members are safe to read whichever lanes are on.
    Companion,
}

impl Op {
    #[rustfmt::skip]
    pub fn is_pure(self) -> bool {
        use Op::*;
        match self {
            Add | Sub | Mul | Div | Rem | MulHigh | AddOverflows | SubOverflows | MulOverflows | And | Or | Xor | Not
            | Shl | Shr | ShrSigned | Eq | Lt | LtUnsigned | FAdd | FSub | FMul | FDiv | FNeg | FAbs | Sqrt | Floor
            | Ceil | FEq | FLt | FLe | IntToFloat | FloatToInt | Bits | FromBits | Select | Buffer(_) | LocalArray(_)
            | Mix | Unit | Settled(_) | Threshold | Implies | Bounded | Fetch | FetchLanes | Lookup | Snapshot(_)
            | Lane | Any | FirstLane | MaskBits | CountLanes | Extract | Permute | Clamp => true,
            Growing | Load | Store | LoadLanes | StoreLanes | Prefetch | Scatter | StorePacked | Append(_) | Count(_) | Bind(_) | Check | Call(_) | Serve(_) | Show(_) | Get(_)
            | Set(_) | Enter | Settle | Detour(_) | PutOff | Least | Companion => false,
        }
    }

    /// Whether it can go when its result is unused.
    pub(crate) fn only_reads(self) -> bool {
        self.is_pure() || matches!(self, Op::Growing | Op::Load | Op::LoadLanes | Op::Get(_))
    }

    pub(crate) fn commutes(self) -> bool {
        use Op::*;
        matches!(self, Add | Mul | MulHigh | AddOverflows | MulOverflows | And | Or | Xor | Eq | FAdd | FMul | FEq)
    }

    /// The type that a computation gives for these operands, if it takes them.
    pub(crate) fn result_type(self, args: &[Type]) -> Option<Type> {
        use {Op::*, Type::*};
        Some(match (self, args) {
            (Add | Sub | Mul | Div | Rem | MulHigh | Shl | Shr | ShrSigned | And | Or | Xor | Clamp, [Int, Int]) => Int,
            (AddOverflows | SubOverflows | MulOverflows | Eq | Lt | LtUnsigned, [Int, Int]) => Bool,
            (And | Or | Xor | Implies, [Bool, Bool]) | (Not | Any, [Bool]) | (FEq | FLt | FLe, [Float, Float]) => Bool,
            (FAdd | FSub | FMul | FDiv, [Float, Float]) | (FNeg | FAbs | Sqrt | Floor | Ceil, [Float]) => Float,
            (IntToFloat | FromBits | Unit, [Int]) => Float,
            (FloatToInt | Bits | Threshold, [Float]) | (Mix, [Int]) | (Bounded, [Int, Int, Int]) => Int,
            (Lane, []) | (FirstLane | MaskBits | CountLanes, [Bool]) => Int,
            (Select, [Bool, a @ (Bool | Int | Float), b]) if a == b => *a,
            (Extract | Permute, [ty, Int]) => *ty,
            _ => return None,
        })
    }

    /// The value for constant operands. Those that the operation lacks are ignored.
    pub(crate) fn evaluate(self, [x, y, z]: [u64; 3]) -> Option<u64> {
        use Op::*;
        let (a, b, p, q) = (x as i64, y as i64, f64::from_bits(x), f64::from_bits(y));
        Some(match self {
            Add => x.wrapping_add(y),
            Sub => x.wrapping_sub(y),
            Mul => x.wrapping_mul(y),
            Div | Rem if b == 0 => 0,
            Div => a.wrapping_div(b) as u64,
            Rem => a.wrapping_rem(b) as u64,
            MulHigh => ((u128::from(x) * u128::from(y)) >> 64) as u64,
            AddOverflows => a.checked_add(b).is_none().into(),
            SubOverflows => a.checked_sub(b).is_none().into(),
            MulOverflows => a.checked_mul(b).is_none().into(),
            And => x & y,
            Or => x | y,
            Xor => x ^ y,
            Not => x ^ 1,
            Shl => x << (y & 63),
            Shr => x >> (y & 63),
            ShrSigned => (a >> (y & 63)) as u64,
            Eq => (x == y).into(),
            Lt => (a < b).into(),
            LtUnsigned => (x < y).into(),
            FAdd => (p + q).to_bits(),
            FSub => (p - q).to_bits(),
            FMul => (p * q).to_bits(),
            FDiv => (p / q).to_bits(),
            FNeg => (-p).to_bits(),
            FAbs => p.abs().to_bits(),
            Sqrt => p.sqrt().to_bits(),
            Floor => p.floor().to_bits(),
            Ceil => p.ceil().to_bits(),
            FEq => (p == q).into(),
            FLt => (p < q).into(),
            FLe => (p <= q).into(),
            IntToFloat => (a as f64).to_bits(),
            FloatToInt => p as i64 as u64,
            Bits | FromBits | Bounded | Any | Extract => x,
            Implies => (x ^ 1) | y,
            Threshold if p > 0.0 => (p.min(1.0) * UNITS as f64).ceil() as u64,
            Threshold => 0,
            Select => [z, y][(x & 1) as usize],
            Mix => stream::mix(x),
            Unit => (x as f64 * f64::EPSILON).to_bits(),
            FirstLane => 0,
            _ => return None,
        })
    }
}
