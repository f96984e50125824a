//! Statistics whose bits depend on the values and their order alone. `Moments.java` does the same sums in the same order.

pub mod interval;
mod moments;
mod passes;
mod reducer;
mod summary;

pub use moments::Moments;
pub(crate) use moments::{Kind, Number};
pub use reducer::{Reduced, Reducer};
pub use summary::Summary;
pub(crate) use summary::SummaryRow;
