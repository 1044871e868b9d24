//! Quantities with units, parsed exactly.

mod call;
mod decimal;
pub mod frequency;
mod names;
mod number;
mod quantities;

pub use call::{Call, distribution, pareto_shape};
pub use decimal::{Decimal, Exact, to_f64};
pub use names::Dimension;
pub use number::Number;
pub use quantities::*;
