//! 10BASE-T1S with PLCA.
