//! The values that a network's keys can have.

use crate::kernel::Duration;
use crate::model::{Rate, keys, units};
use crate::{Error, Result};

/// A type that a model key can be read as.
///
/// | type | text |
/// |---|---|
/// | [`Duration`] | a time such as `"20 ms"`, or bit times such as `"96 bit"` |
/// | [`Bits`] | a size such as `"64 B"` |
/// | `u8` to `u64` | a whole number |
/// | `f64` | a number, or a percentage |
/// | `bool`, `String` | |
/// | `Option` of these | the same, or `"none"` |
pub trait Setting: Sized + 'static {
    #[doc(hidden)]
    fn read(text: &str, rate: BitRate) -> Result<Self>;
}

/// Only this crate can make or name one, which seals [`Setting`].
#[derive(Clone, Copy)]
pub struct BitRate(pub(crate) Rate);

/// A size, as a [`Setting`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Bits(pub u64);

macro_rules! settings {
    ($($type:ty: |$text:ident, $rate:pat_param| $read:expr;)*) => {$(
        impl Setting for $type {
            fn read($text: &str, BitRate($rate): BitRate) -> Result<Self> {
                $read
            }
        }
    )*};
}

settings! {
    Duration: |text, rate| units::delay(text, rate);
    Bits: |text, rate| units::bits_at(text, rate).map(Bits);
    u8: |text, _| units::whole(text, 0..=u8::MAX.into()).map(|whole| whole as u8);
    u16: |text, _| units::whole(text, 0..=u16::MAX.into()).map(|whole| whole as u16);
    u32: |text, _| units::whole(text, 0..=u32::MAX.into()).map(|whole| whole as u32);
    u64: |text, _| units::whole(text, 0..=u64::MAX);
    f64: |text, _| if text.trim_end().ends_with('%') { units::fraction(text) } else { units::number(text) };
    bool: |text, _| keys::choose(text, &["true", "false"]).map(|word| word == "true");
    String: |text, _| Ok::<_, Error>(text.to_owned());
}

impl<T: Setting> Setting for Option<T> {
    fn read(text: &str, rate: BitRate) -> Result<Self> {
        (!text.trim().eq_ignore_ascii_case("none")).then(|| T::read(text, rate)).transpose()
    }
}
