//! The MAC frames.

#[derive(Clone, Copy, PartialEq)]
pub enum MacKind {
    Purge,
    Claim,
    /// With its type.
    Beacon(u8),
    Amp,
    Smp,
    AddressTest,
    RequestInitialization,
    NewMonitor,
    NaunChange,
    ErrorReport(Errors),
}

#[derive(Clone, Copy)]
pub struct Mac {
    pub kind: MacKind,
    /// Its sender's upstream neighbour.
    pub naun: Option<usize>,
}

impl Mac {
    pub fn new(kind: MacKind) -> Self {
        Self { kind, naun: None }
    }

    /// Its name, and its bytes from the starting delimiter to the frame status.
    fn format(self) -> (&'static str, u64) {
        match self.kind {
            MacKind::Purge => ("purge", 39),
            MacKind::Claim => ("claim", 39),
            MacKind::Beacon(_) => ("beacon", 43),
            MacKind::Amp => ("amp", 39),
            MacKind::Smp => ("smp", 39),
            MacKind::AddressTest => ("address_test", 25),
            MacKind::RequestInitialization => ("request_initialization", 65),
            MacKind::NewMonitor => ("new_monitor", 59),
            MacKind::NaunChange => ("naun_change", 39),
            MacKind::ErrorReport(_) => ("error_report", 55),
        }
    }

    pub fn name(self) -> &'static str {
        self.format().0
    }

    pub fn wire_bits(self) -> u64 {
        8 * self.format().1
    }

    pub fn priority(self) -> u8 {
        if self.kind == MacKind::Amp { 7 } else { 0 }
    }
}

/// Soft errors since the last report.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Errors {
    pub line: u8,
    pub abort: u8,
    pub lost_frame: u8,
    pub token: u8,
}
