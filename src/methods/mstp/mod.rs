//! BACnet MS/TP.

pub fn kinds() -> Vec<crate::station::Kind> {
    Vec::new()
}
