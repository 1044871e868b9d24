//! BACnet MS/TP and 10BASE-T1S.
#![cfg(feature = "cli")]

mod mstp;
mod plca;
