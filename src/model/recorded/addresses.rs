//! Network addresses as tables spell them.

use std::net::{IpAddr, SocketAddr};

use unicode_normalization::UnicodeNormalization;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Hardware,
    Ipv4,
    Ipv6,
}

/// `None` if the text is no address.
pub fn family(text: &str) -> Option<Family> {
    match text.parse::<IpAddr>() {
        Ok(IpAddr::V4(_)) => Some(Family::Ipv4),
        Ok(IpAddr::V6(_)) => Some(Family::Ipv6),
        // Wireshark puts the maker's name for the first three bytes.
        Err(_) => {
            let has_maker = text.rsplit_once('_').is_some_and(|(_, rest)| hex_groups(rest, 2, 3));
            (has_maker || first_octet(text).is_some()).then_some(Family::Hardware)
        }
    }
}

fn hex_groups(text: &str, most_digits: usize, count: usize) -> bool {
    let is_group = |group: &str| group.len() <= most_digits && u16::from_str_radix(group, 16).is_ok();
    let groups = || text.split([':', '-', '.']);
    groups().count() == count && groups().all(is_group)
}

/// Of a hardware address such as `00:11:22:33:44:55` or `0011.2233.4455`.
fn first_octet(text: &str) -> Option<u8> {
    let digits = match text.len() {
        14 if hex_groups(text, 4, 3) => &text[..2],
        _ if hex_groups(text, 2, 6) => text.split([':', '-', '.']).next()?,
        _ => return None,
    };
    u8::from_str_radix(digits, 16).ok()
}

/// The machine's address in a cell, without its port. Of several, as tshark lists for a tunnel or
/// an ICMP error, the first is the frame's own.
pub fn host(cell: &str) -> &str {
    let mut listed = cell.split([',', ';', ' ']).filter(|part| !part.is_empty());
    if let Some(first) = listed.next().filter(|first| first.len() < cell.len())
        && [first].into_iter().chain(listed).all(|part| family(part).is_some())
    {
        return first;
    }
    match (cell.parse::<SocketAddr>(), cell.rsplit_once([':', '.'])) {
        (Ok(_), Some((address, _))) => address.trim_matches(['[', ']']),
        // As tcpdump writes it.
        (_, Some((address, port))) if port.parse::<u16>().is_ok() && family(address) == Some(Family::Ipv4) => address,
        _ => cell,
    }
}

/// What the spellings of one address or name have in common.
pub fn plain_form(text: &str) -> String {
    match text.parse::<IpAddr>() {
        Ok(address) => address.to_string(),
        Err(_) if first_octet(text).is_some() => text.to_lowercase().replace([':', '-', '.'], ""),
        Err(_) => text.trim_end_matches('.').nfkc().flat_map(char::to_lowercase).collect(),
    }
}

/// Whether an address is a group's rather than one machine's, or `None` if the text is no address.
pub fn is_group(text: &str, sending: bool) -> Option<bool> {
    // As Wireshark names them.
    const STARTS: [&str; 5] = ["broadcast", "ipv4mcast_", "ipv6mcast_", "spanning-tree-", "nearest-"];
    const PARTS: [&str; 15] = [
        "broadcast",
        "multicast",
        "mcast",
        "cdp/",
        "pvst+",
        "slow-protocols",
        "stp-uplinkfast",
        "vlan-bridge",
        "isis-all-",
        "dec-mop-",
        "netbios-",
        "mac-specific-ctrl",
        "ip6-allnodes",
        "ip6-allrouters",
        "all-bridge",
    ];
    if let Ok(address) = text.parse() {
        return Some(is_ip_group(address, sending));
    }
    if let Some(first) = first_octet(text) {
        return Some(first & 1 == 1);
    }
    let name = text.to_lowercase();
    let is_listed = STARTS.iter().any(|start| name.starts_with(start))
        || (!sending && PARTS.iter().any(|part| name.contains(part)));
    is_listed.then_some(true)
}

/// Whether a word is one that people write for every station. It may as well be a host's name.
pub fn means_everyone(text: &str) -> bool {
    const WORDS: [&str; 6] = ["all", "all stations", "everyone", "everybody", "bcast", "*"];
    WORDS.iter().any(|word| text.eq_ignore_ascii_case(word))
}

/// No file gives the netmask, so a receiver that ends in 255 is taken for its subnet's broadcast.
pub fn is_ip_group(address: IpAddr, sending: bool) -> bool {
    address.is_multicast()
        || matches!(address, IpAddr::V4(v4) if v4.is_broadcast() || (!sending && v4.octets()[3] == 255))
}
