//! Bit rates, held exactly.

use crate::kernel::Duration;

/// A bit rate, held as the reduced fraction of picoseconds that one bit takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rate {
    ps: u64,
    bits: u64,
}

impl Rate {
    /// The rate at which `bits` take `ps` picoseconds. Neither is zero.
    pub fn new(ps: u64, bits: u64) -> Self {
        let (ps, bits) = num_rational::Ratio::new(ps, bits).into_raw();
        Self { ps, bits }
    }

    /// The time that so many bits take, rounded once, half up.
    pub fn time_of(self, bits: u64) -> Duration {
        match bits.checked_mul(self.ps) {
            Some(product) if self.bits == 1 => Duration::from_ps(product.into()),
            _ => Duration::from_ps(self.divide(u128::from(bits) * u128::from(self.ps))),
        }
    }

    /// The fewest bits that take at least so long.
    pub fn bits_in(self, duration: Duration) -> u64 {
        let bits = (duration.as_ps().saturating_mul(self.bits.into()) / u128::from(self.ps)).min(1 << 53) as u64;
        bits + u64::from(self.time_of(bits) < duration)
    }

    #[cold]
    fn divide(self, product: u128) -> u128 {
        let half_up = product + u128::from(self.bits / 2);
        // Dividing 128 bits is a library call.
        u64::try_from(half_up).map_or_else(|_| half_up / u128::from(self.bits), |narrow| (narrow / self.bits).into())
    }

    /// The picoseconds that one bit takes.
    pub(super) fn bit_time(self) -> num_rational::Ratio<u128> {
        num_rational::Ratio::new_raw(self.ps.into(), self.bits.into())
    }

    pub fn bits_per_second(self) -> f64 {
        1e12 * self.bits as f64 / self.ps as f64
    }
}
