//! A drawing of networks and bridges as a tree that hangs from its root, with the ports that do not forward.

use std::collections::VecDeque;

use maud::{Markup, html};

use crate::model::spec::Network;
use crate::report::html::page::label;
use crate::stats::TreePort;
use crate::{Model, Results};

/// With more networks and bridges than this, they are small and unnamed.
const MOST_NAMED: usize = 80;
/// From one column or row to the next, when they are named and when not.
const PITCH: [Spot; 2] = [(132.0, 92.0), (9.0, 26.0)];
const NETWORK: Spot = (116.0, 52.0);
const BRIDGE: Spot = (92.0, 26.0);

type Spot = (f64, f64);

/// Networks go by their numbers, and bridges follow them.
struct Port<'a> {
    bridge: usize,
    network: usize,
    number: usize,
    standing: Option<&'a TreePort>,
    is_off: bool,
}

impl Port<'_> {
    fn is_in_tree(&self) -> bool {
        !self.is_off && self.standing.is_none_or(|it| matches!(&*it.role, "root" | "designated"))
    }
}

/// `describe` gives a network's glyph and its facts.
pub fn draw(model: &Model, results: &Results, describe: impl Fn(&Network) -> (Markup, [String; 2])) -> Markup {
    let (networks, tree_of) = (model.networks.len(), |name: &String| results.spanning_tree.get(name));
    let ports: Vec<_> = (networks..)
        .zip(&model.bridges)
        .flat_map(|(node, bridge)| {
            let (tree, has_tree) = (tree_of(&bridge.name), bridge.tree().is_some());
            bridge.between.iter().enumerate().map(move |(side, network)| {
                let standing = tree.and_then(|tree| tree.ports.get(side));
                Port {
                    bridge: node,
                    network: network.index(),
                    number: side + 1,
                    standing,
                    is_off: has_tree && tree.is_none(),
                }
            })
        })
        .collect();
    let is_root = |name: &String| tree_of(name).is_some_and(|tree| tree.root == *name);
    let mut tops: Vec<_> = (networks..networks + model.bridges.len()).chain(0..networks).collect();
    tops.sort_by_key(|node| node.checked_sub(networks).is_none_or(|bridge| !is_root(&model.bridges[bridge].name)));
    let is_named = tops.len() <= MOST_NAMED;
    let pitch = PITCH[usize::from(!is_named)];
    let spots: Vec<_> =
        lay_out(&tops, &ports).into_iter().map(|(x, y)| ((x + 0.5) * pitch.0, (y + 0.4) * pitch.1)).collect();
    let (width, height) = spots.iter().fold((0.0, 0.0), |(x, y): Spot, spot| (x.max(spot.0), y.max(spot.1)));
    let (width, height) = (width + pitch.0 / 2.0, height + pitch.1 * 0.4);
    let plate = |(width, height): Spot, class: &str| {
        let (width, height) = if is_named { (width, height) } else { (6.0, 6.0) };
        html! { rect class=(class) x=(-width / 2.0) y=(-height / 2.0) width=(width) height=(height) rx=(height / 6.0) {} }
    };
    html! {
        svg role="img" aria-label="The networks and their bridges" viewBox={ "0 0 " (width) " " (height) }
            style={ "max-width:" (width) "px;min-width:" ((width * 0.7).round()) "px" } {
            @for (index, port) in ports.iter().enumerate() {
                @let twins = ports[..index].iter().rev().take_while(|it| it.bridge == port.bridge).filter(|it| it.network == port.network);
                (draw_port(model, port, &spots, twins.count(), is_named))
            }
            @for (network, spot) in model.networks.iter().zip(&spots) {
                @let (glyph, facts) = describe(network);
                g transform={ "translate(" (spot.0) " " (spot.1) ")" } {
                    title { (network.name) "\n" (facts.join("\n")) }
                    (plate(NETWORK, if is_named { "card" } else { "station" }))
                    @if is_named {
                        g transform="translate(0 -9) scale(0.55)" { (glyph) }
                        text y="19" text-anchor="middle" { (label(&network.name, 16)) }
                    }
                }
            }
            @for (bridge, spot) in model.bridges.iter().zip(&spots[networks..]) {
                @let (class, note) = match tree_of(&bridge.name) {
                    Some(_) if is_root(&bridge.name) => ("bridge root", " · root"),
                    None if bridge.tree().is_some() => ("bridge off", " · off"),
                    _ => ("bridge", ""),
                };
                g transform={ "translate(" (spot.0) " " (spot.1) ")" } {
                    title { "bridge " (bridge.name) (note) }
                    (plate(BRIDGE, class))
                    @if is_named { text y="4" text-anchor="middle" { (label(&bridge.name, 13 - note.chars().count())) (note) } }
                }
            }
        }
        @if !results.spanning_tree.is_empty() {
            p.muted { small { "The spanning tree at the run's end. A port that does not forward is dashed, and marked with its state." } }
        }
    }
}

/// `twins` of its bridge's ports come before it on the same network.
fn draw_port(model: &Model, port: &Port, spots: &[Spot], twins: usize, is_named: bool) -> Markup {
    let shift = 26.0 * twins as f64;
    let [(x1, y1), (x2, y2)] = [port.bridge, port.network].map(|node| (spots[node].0 + shift, spots[node].1));
    let closed = port.standing.filter(|it| it.state != "forwarding").map(|it| &*it.state);
    // Its number stands just clear of its bridge.
    let reach = ((BRIDGE.0 / 2.0 + 12.0) / (x2 - x1).abs()).min((BRIDGE.1 / 2.0 + 13.0) / (y2 - y1).abs()).min(0.5);
    let (x, y) = ((x1 + (x2 - x1) * reach).round(), (y1 + (y2 - y1) * reach).round());
    html! {
        g {
            title {
                "port " (port.number) " of " (model.bridges[port.bridge - model.networks.len()].name)
                @if let Some(standing) = port.standing { ": " (standing.role) ", " (standing.state) }
            }
            line.link.closed[closed.is_some() || port.is_off].blocked[closed == Some("blocking")] x1=(x1) y1=(y1) x2=(x2) y2=(y2) {}
            @if is_named {
                text.over.blocked[closed == Some("blocking")] x=(x) y=(y + 4.0) text-anchor="middle" {
                    (port.number) @if let Some(state) = closed { " " (state) }
                }
            }
        }
    }
}

/// Columns and rows. Each node lies a row below the one through which it was first reached, and over the middle of
/// those below it. `tops` are all nodes, those that should head a tree first.
fn lay_out(tops: &[usize], ports: &[Port]) -> Vec<Spot> {
    let mut neighbours = vec![Vec::new(); tops.len()];
    for port in ports.iter().filter(|port| port.is_in_tree()) {
        neighbours[port.bridge].push(port.network);
        neighbours[port.network].push(port.bridge);
    }
    let (mut rows, mut below, mut order, mut heads) =
        (vec![None; tops.len()], vec![Vec::new(); tops.len()], Vec::new(), Vec::new());
    for &top in tops {
        let mut frontier = VecDeque::from_iter(rows[top].is_none().then_some((top, 0.0)));
        heads.extend(frontier.front().map(|_| top));
        rows[top].get_or_insert(0.0);
        while let Some((node, row)) = frontier.pop_front() {
            order.push(node);
            for &next in &neighbours[node] {
                if rows[next].is_none() {
                    rows[next] = Some(row + 1.0);
                    below[node].push(next);
                    frontier.push_back((next, row + 1.0));
                }
            }
        }
    }
    let mut widths = vec![1.0; tops.len()];
    for &node in order.iter().rev() {
        widths[node] = below[node].iter().map(|it| widths[*it]).sum::<f64>().max(1.0);
    }
    let mut lefts = vec![0.0; tops.len()];
    let place = |nodes: &[usize], mut left: f64, lefts: &mut [f64]| {
        nodes.iter().for_each(|node| (lefts[*node], left) = (left, left + widths[*node]))
    };
    place(&heads, 0.0, &mut lefts);
    order.iter().for_each(|node| place(&below[*node], lefts[*node], &mut lefts));
    (0..tops.len()).map(|node| (lefts[node] + (widths[node] - 1.0) / 2.0, rows[node].unwrap_or_default())).collect()
}
