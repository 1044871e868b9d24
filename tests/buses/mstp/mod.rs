//! BACnet MS/TP.
