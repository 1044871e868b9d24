//! How often something happens.

use crate::kernel::Time;
use crate::model::units;
use crate::{Error, Result};

const PS_PER_SECOND: f64 = 1e12;

/// Events a second: a plain number, though `100/s` and `100 Hz` are understood.
pub fn per_second(text: &str) -> Result<f64> {
    let (number, unit) = units::split(text)?;
    let understood = ["/s", "hz", "frames/s"].iter().any(|known| unit.eq_ignore_ascii_case(known));
    check_frequency(if understood { number.to_f64() } else { units::number(text)? })
}

pub fn check_frequency(per_second: f64) -> Result<f64> {
    let fault = if per_second == 0.0 {
        "the rate is zero, so nothing would ever arrive"
    } else if per_second > PS_PER_SECOND {
        "arrivals would be less than a picosecond apart, so time could not advance"
    } else if PS_PER_SECOND / per_second > Time::MAX.as_ps() as f64 {
        "arrivals would be so far apart as to overflow the clock, which holds about 2,394 years"
    } else {
        return Ok(per_second);
    };
    Err(Error::new(fault))
}
