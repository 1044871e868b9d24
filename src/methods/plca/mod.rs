//! 10BASE-T1S with PLCA.

pub fn kinds() -> Vec<crate::station::Kind> {
    Vec::new()
}
