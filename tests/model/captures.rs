//! Captures, put together here byte by byte from the formats' descriptions.

use crate::support::{PLAYER, Played, assert_refused, play, run, with_files};

const SECOND: u128 = 1_000_000_000_000;
const ETHERNET: u16 = 1;
/// A link type that is set aside for private use.
const PRIVATE: u16 = 147;

/// Writes fields in one byte order.
#[derive(Clone, Copy)]
pub struct Order {
    pub big: bool,
}

const BOTH: [Order; 2] = [Order { big: false }, Order { big: true }];

impl Order {
    /// Each field is a value and its length in bytes.
    fn fields(self, fields: &[(u64, usize)]) -> Vec<u8> {
        let field = |&(value, length): &(u64, usize)| {
            if self.big { value.to_be_bytes()[8 - length..].to_vec() } else { value.to_le_bytes()[..length].to_vec() }
        };
        fields.iter().flat_map(field).collect()
    }

    /// Each packet is seconds, their fraction, the original length and the captured bytes.
    pub fn pcap(self, nanoseconds: bool, link_type: u16, packets: &[(u64, u64, u64, &[u8])]) -> Vec<u8> {
        let magic = if nanoseconds { 0xa1b2_3c4d } else { 0xa1b2_c3d4 };
        let mut file = self.fields(&[(magic, 4), (2, 2), (4, 2), (0, 8), (96, 4), (link_type.into(), 4)]);
        for &(seconds, fraction, length, data) in packets {
            file.extend(self.fields(&[(seconds, 4), (fraction, 4), (data.len() as u64, 4), (length, 4)]));
            file.extend(data);
        }
        file
    }

    fn block(self, kind: u64, mut body: Vec<u8>) -> Vec<u8> {
        body.resize(body.len().next_multiple_of(4), 0);
        let length = (body.len() as u64 + 12, 4);
        [self.fields(&[(kind, 4), length]), body, self.fields(&[length])].concat()
    }

    pub fn section(self) -> Vec<u8> {
        self.block(0x0a0d_0d0a, self.fields(&[(0x1a2b_3c4d, 4), (1, 2), (0, 2), (u64::MAX, 8)]))
    }

    pub fn interface(self, link_type: u16, resolution: u8, offset_seconds: i64) -> Vec<u8> {
        let options =
            [(9, 2), (1, 2), (resolution.into(), 1), (0, 3), (14, 2), (8, 2), (offset_seconds as u64, 8), (0, 4)];
        self.block(1, [self.fields(&[(link_type.into(), 2), (0, 6)]), self.fields(&options)].concat())
    }

    pub fn packet(self, interface: u64, ticks: u64, length: u64, data: &[u8]) -> Vec<u8> {
        let head = [(interface, 4), (ticks >> 32, 4), (ticks & 0xffff_ffff, 4), (data.len() as u64, 4), (length, 4)];
        self.block(6, [self.fields(&head), data.to_vec()].concat())
    }
}

/// An Ethernet header between two machines, of which 255 stands for everyone.
pub fn header(from: u8, to: u8) -> Vec<u8> {
    [if to == 255 { [255; 6] } else { [2, 0, 0, 0, 0, to] }, [2, 0, 0, 0, 0, from]].concat()
}

#[test]
fn pcap_in_either_order_and_resolution_plays_original_lengths() {
    for order in BOTH {
        for (nanoseconds, tick) in [(false, 1_000_000), (true, 1_000)] {
            let file =
                order.pcap(nanoseconds, PRIVATE, &[(4_000_000_000, 5, 1514, b"abc"), (4_000_000_002, 8, 60, b"")]);
            assert_eq!(play(file).unwrap().times_and_sizes(), [(0, 1514), (2 * SECOND + 3 * tick, 60)]);
        }
    }
}

#[test]
fn each_pcapng_interface_and_section_keeps_its_own_clock() {
    for [one, other] in [BOTH, [BOTH[1], BOTH[0]]] {
        let blocks = [
            one.section(),
            one.interface(PRIVATE, 12, 0),
            one.interface(ETHERNET, 0x80 | 32, 1),
            one.packet(0, 0, 10, b"x"),
            one.packet(0, 7, 20, b""),
            one.block(0xbad, b"passed over".to_vec()),
            one.packet(1, 1 << 31, 30, &header(1, 2)),
            other.section(),
            other.interface(PRIVATE, 3, -8),
            other.packet(0, 10_001, 40, b""),
        ];
        let expected = [(0, 10), (7, 20), (SECOND * 3 / 2, 30), (SECOND * 2001 / 1000, 40)];
        assert_eq!(play(blocks.concat()).unwrap().times_and_sizes(), expected);
    }
}

pub fn conversation(pairs: &[(u8, u8)]) -> Vec<u8> {
    let headers: Vec<_> = pairs.iter().map(|(from, to)| header(*from, *to)).collect();
    let packets: Vec<_> = (0..).zip(&headers).map(|(second, header)| (second, 0, 64, header.as_slice())).collect();
    BOTH[0].pcap(false, ETHERNET, &packets)
}

#[test]
fn addresses_take_stations_in_order_of_appearance() {
    let played = play(conversation(&[(9, 4), (4, 9), (7, 255), (4, 7)])).unwrap();
    assert_eq!(played.senders(), ["lan.0", "lan.1", "lan.2", "lan.1"]);
    assert_eq!([0, 1, 3].map(|frame| played.receivers()[frame]), ["lan.1", "lan.0", "lan.2"]);
    let addresses = &played.simulation.results().traffic["data"].addresses;
    assert_eq!((addresses.len(), addresses["02:00:00:00:00:09"].as_str()), (3, "lan.0"));
}

#[test]
fn more_addresses_than_stations_share_them_and_none_sends_to_itself() {
    let played = play(conversation(&[(1, 2), (3, 4), (5, 1)])).unwrap();
    assert_eq!(played.senders(), ["lan.0", "lan.2", "lan.0"]);
    assert_ne!(played.receivers()[2], "lan.0");
    assert!(played.warnings[0].contains("5 addresses share 4 stations"));
}

#[test]
fn other_links_name_their_senders_too() {
    let senders = |link_type, data: &[u8]| {
        let played = play(BOTH[0].pcap(false, link_type, &[(0, 0, 64, data), (1, 0, 64, data)])).unwrap();
        let addresses = played.simulation.results().traffic["data"].addresses.keys().cloned().collect::<Vec<_>>();
        (played.senders().join(" "), addresses.join(" "))
    };
    let one_machine = ("lan.0 lan.0".to_owned(), "01:02:03:04:05:06".to_owned());
    // A ring's frame to a group, whose source says that a route follows.
    assert_eq!(senders(6, &[0x10, 0x40, 0xc0, 0, 0, 0, 0, 1, 0x81, 2, 3, 4, 5, 6]), one_machine);
    assert_eq!(senders(113, &[0, 0, 0, 1, 0, 6, 1, 2, 3, 4, 5, 6, 0, 0]), one_machine);
    assert_eq!(senders(276, &[8, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 6, 1, 2, 3, 4, 5, 6, 0, 0]), one_machine);
    // Loopback has no addresses, so the senders take turns.
    assert_eq!(senders(ETHERNET, &[0; 14]), ("lan.0 lan.1".to_owned(), String::new()));
}

#[test]
fn the_models_own_destination_overrides_addresses() {
    let model = format!("{PLAYER}from = 'lan.0-2'\nto = 'lan.3'");
    let played = with_files(model, &conversation(&[(1, 2), (3, 1)]), run).unwrap();
    assert_eq!((played.senders(), played.receivers()), (vec!["lan.0", "lan.1"], vec!["lan.3", "lan.3"]));
}

#[test]
fn a_capture_cut_short_plays_its_whole_packets_with_a_warning() {
    let order = BOTH[0];
    let next_generation =
        [order.section(), order.interface(PRIVATE, 6, 0), order.packet(0, 0, 64, b""), order.packet(0, 1, 64, b"")];
    for file in [conversation(&[(1, 2), (2, 1)]), next_generation.concat()] {
        let played = play(&file[..file.len() - 1]).unwrap();
        assert_eq!(played.arrivals.len(), 1);
        assert!(played.warnings[0].contains("cut short after packet 1"));
    }
}

#[test]
fn damage_is_named_with_its_packet() {
    let order = BOTH[1];
    let start = [order.section(), order.interface(PRIVATE, 6, 0), order.packet(0, 0, 64, b"")].concat();
    let cases = [
        (order.packet(1, 0, 64, b""), "never described"),
        (order.fields(&[(6, 4), (0xffff_fff0, 4), (0, 4)]), "claims a length"),
        (order.fields(&[(6, 4), (12, 4), (16, 4)]), "two lengths differ"),
        (order.block(3, order.fields(&[(64, 4)])), "without a time stamp"),
    ];
    for (block, cause) in cases {
        assert_refused(play([start.clone(), block].concat()), &[cause, "packet 2"], cause);
    }
}

#[test]
fn a_frame_counts_ethernets_header_in_place_of_the_captures_own() {
    // An IP packet of 1,500 bytes, from 10.0.0.1 to 10.0.0.2.
    let ip = [0x45, 0, 5, 0xdc, 0, 0, 0, 0, 64, 17, 0, 0, 10, 0, 0, 1, 10, 0, 0, 2];
    let ethernet = [header(1, 2), vec![8, 0]].concat();
    let headers: [(u16, &[u8]); 9] = [
        (0, &[2, 0, 0, 0]),
        (108, &[0, 0, 0, 2]),
        (101, &[]),
        (228, &[]),
        (113, &[0, 0, 0, 1, 0, 6, 2, 2, 3, 4, 5, 6, 0, 0, 8, 0]),
        (276, &[8, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 6, 2, 2, 3, 4, 5, 6, 0, 0]),
        (239, &[2, 0, 0, 0, 5, 0, 10, 0, 0, 0, 0, 0, 0xe0, 5, 9, 0]),
        (192, &[&[0, 0, 8, 0, 1, 0, 0, 0], &ethernet[..]].concat()),
        (ETHERNET, &ethernet),
    ];
    for (link_type, header) in headers {
        let (data, length) = ([header, &ip].concat(), header.len() as u64 + 1500);
        let played = play(BOTH[0].pcap(false, link_type, &[(0, 0, length, &data), (1, 0, length, &data)])).unwrap();
        assert_eq!(played.times_and_sizes(), [(0, 1514), (SECOND, 1514)], "{link_type}");
        assert_eq!(played.senders(), ["lan.0"; 2], "{link_type}");
    }
    let radiotap = BOTH[0].pcap(false, 127, &[(0, 0, 118, &[0, 0, 18, 0])]);
    assert_eq!(play(radiotap).unwrap().times_and_sizes(), [(0, 100)]);
    let erf = |kind: u8| [&[0; 8][..], &[kind], &[0; 15]].concat();
    for (link_type, header, data) in [(197, 18, erf(2)), (197, 26, erf(0x82)), (240, 4, vec![]), (241, 12, vec![])] {
        let capture = BOTH[0].pcap(false, link_type, &[(0, 0, 1514 + header, &data)]);
        assert_eq!(play(capture).unwrap().times_and_sizes(), [(0, 1514)], "{link_type}");
    }
}

fn on_ethernet(overhead: u8, capture: &[u8]) -> Played {
    let model = PLAYER.replace("'ieee802.5'", &format!("'ethernet'\noverhead = '{overhead} B'"));
    with_files(model, capture, run).unwrap()
}

#[test]
fn a_declared_checksum_counts_once() {
    for order in BOTH {
        let interface = |length| order.block(1, order.fields(&[(1, 2), (0, 6), (13, 2), (1, 2), (length, 1), (0, 7)]));
        let flagged = order.block(6, order.fields(&[(0, 8), (0, 8), (1518, 4), (2, 2), (4, 2), (4 << 5, 4)]));
        let mut classic = order.pcap(false, ETHERNET, &[(0, 0, 1518, b"")]);
        classic[20..24].copy_from_slice(&order.fields(&[(0x2400_0001, 4)]));
        let files = [
            [order.section(), interface(4), order.packet(0, 0, 1518, b"")].concat(),
            [order.section(), interface(32), order.packet(0, 0, 1518, b"")].concat(),
            [order.section(), interface(0), flagged].concat(),
            classic,
        ];
        for (file, overhead) in files.iter().flat_map(|file| [(file, 0), (file, 4)]) {
            let played = on_ethernet(overhead, file);
            assert_eq!((played.arrivals[0].bits / 8 + u64::from(overhead), played.warnings.len()), (1518, 0));
        }
    }
}

#[test]
fn frames_that_will_be_split_draw_a_warning() {
    let tagged = BOTH[0].pcap(false, ETHERNET, &[(0, 0, 1518, b""), (1, 0, 1514, b"")]);
    assert_eq!(on_ethernet(0, &tagged).warnings, [""; 0]);
    let warning = &on_ethernet(4, &tagged).warnings[0];
    assert!(
        warning.contains("1 of its frames will be split") && warning.contains("max_frame = \"1522 B\""),
        "{warning}"
    );

    let far = "from = 'lan'\nto = 'far'\n[network.far]\nkind = 'ethernet'\nstations = 2\noverhead = '4 B'\n\
               [bridge.b]\nbetween = ['lan', 'far']";
    assert!(with_files(format!("{PLAYER}{far}"), &tagged, run).unwrap().warnings[0].contains("split on `far`"));
}
