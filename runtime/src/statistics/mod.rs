//! Statistics whose bits depend on the values and their order alone. `Moments.java` does the same sums in the same order.

mod groups;
pub mod interval;
mod moments;
mod passes;
pub mod quantiles;
mod records;
mod reducer;
mod split;
mod summary;

pub(crate) use moments::{Kind, Moments, Number};
pub(crate) use passes::int_extremes;
pub use records::Records;
pub(crate) use reducer::Partial;
pub use reducer::{Reduced, Reducer};
pub(crate) use split::Split;
pub use summary::Summary;
