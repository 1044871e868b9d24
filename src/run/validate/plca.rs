//! 10BASE-T1S with PLCA.

pub fn cases() -> Vec<super::Case> {
    Vec::new()
}
