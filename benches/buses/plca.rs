//! 10BASE-T1S with PLCA.

pub fn measure() {}
