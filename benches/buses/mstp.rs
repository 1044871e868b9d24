//! BACnet MS/TP.

pub fn measure() {}
