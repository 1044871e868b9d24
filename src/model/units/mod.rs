//! Quantities with units, parsed exactly.

mod call;
mod decimal;
mod distributions;
pub mod frequency;
mod names;
mod number;
mod quantities;

pub use call::Call;
pub use decimal::{Decimal, Exact, to_f64};
pub use distributions::{distribution, mean, pareto_shape};
pub use names::Dimension;
pub use number::Number;
pub use quantities::*;
