//! A drawing of networks and bridges as a tree that hangs from its root, with the state of each port.

mod layout;

use maud::{Markup, html};
use unicode_width::UnicodeWidthStr;

use self::layout::Forest;
use crate::model::bridge::{Bridge, PortState};
use crate::model::profile::Shape;
use crate::model::spec::Network;
use crate::report::html::page::{counted, label};
use crate::stats::TreePort;
use crate::{Model, Results};

/// With more boxes than the first, each is only as wide as its name. With more than the second they are unnamed dots.
const MOST_ROOMY: usize = 20;
const MOST_NAMED: usize = 150;
/// What a drawing of dots is fitted into.
const PAGE: Spot = (1040.0, 900.0);
const ROW: f64 = 96.0;
/// From one port to the next along a bridge's edge.
const PORT_PITCH: f64 = 19.0;

type Spot = (f64, f64);

#[derive(Clone, Copy)]
enum Thing<'a> {
    Network(&'a Network),
    /// With "root", "off" or nothing.
    Bridge(&'a Bridge, &'static str),
}

/// A box.
struct Node<'a> {
    thing: Thing<'a>,
    text: String,
    spot: Spot,
    size: Spot,
}

/// A line from a port to its network, or between the two ports of a link that has no station.
struct Cable<'a> {
    network: &'a Network,
    ends: [End<'a>; 2],
}

struct End<'a> {
    node: usize,
    port: Option<Port<'a>>,
    /// -1 on its box's top edge, and 1 on the bottom one.
    side: f64,
    spot: Spot,
}

#[derive(Clone, Copy)]
struct Port<'a> {
    bridge: &'a Bridge,
    number: usize,
    standing: Option<&'a TreePort>,
}

impl<'a> Port<'a> {
    /// A bridge that is off has no standing in its tree.
    fn state(self) -> &'a str {
        let otherwise = if self.bridge.tree().is_some() { PortState::Disabled } else { PortState::Forwarding };
        self.standing.map_or(otherwise.name(), |it| &it.state)
    }
}

impl Cable<'_> {
    /// That of the port which is furthest from forwarding.
    fn state(&self) -> &'static str {
        let mut states = PortState::ALL.iter().map(|state| state.name());
        let is_here = |state: &&str| self.ends.iter().filter_map(|end| end.port).any(|port| port.state() == *state);
        states.find(is_here).unwrap_or(PortState::Forwarding.name())
    }
}

/// `describe` gives a network's glyph and its facts.
pub fn draw(model: &Model, results: &Results, describe: impl Fn(&Network) -> (Markup, [String; 2])) -> Markup {
    let (mut nodes, mut cables) = gather(model, results);
    let is_named = nodes.len() <= MOST_NAMED;
    let (width, height) = arrange(&mut nodes, &mut cables, is_named);
    let least = if is_named { (width * 0.7).round() } else { 0.0 };
    html! {
        svg.tree.dots[!is_named] role="img" aria-label="The networks and their bridges"
            viewBox={ "0 0 " (width) " " (height) } style={ "max-width:" (width) "px;min-width:" (least) "px" } {
            @for node in &nodes { (draw_node(node, is_named, &describe)) }
            // Over the boxes, so that none seems to end at a box that it only passes.
            @for cable in &cables { (draw_cable(cable, &describe(cable.network).1, is_named)) }
            @for cable in &cables { @for end in &cable.ends { (draw_end(cable, end, is_named)) } }
        }
        @if !results.spanning_tree.is_empty() { (key(&nodes, &cables)) }
    }
}

/// The bridges come first, in the model's order.
fn gather<'a>(model: &'a Model, results: &'a Results) -> (Vec<Node<'a>>, Vec<Cable<'a>>) {
    let node = |thing, text| Node { thing, text, spot: (0.0, 0.0), size: (0.0, 0.0) };
    let end = |node, port| End { node, port, side: 1.0, spot: (0.0, 0.0) };
    let (mut nodes, mut cables) = (Vec::new(), Vec::new());
    let mut ports = vec![Vec::new(); model.networks.len()];
    for bridge in &model.bridges {
        let tree = results.spanning_tree.get(&bridge.name);
        for (index, network) in bridge.between.iter().enumerate() {
            let standing = tree.and_then(|tree| tree.ports.get(index));
            ports[network.index()].push((nodes.len(), Some(Port { bridge, number: index + 1, standing })));
        }
        let note = match tree {
            Some(tree) if tree.root == bridge.name => "root",
            None if bridge.tree().is_some() => "off",
            _ => "",
        };
        let text = format!("{}{}{note}", label(&bridge.name, 14), if note.is_empty() { "" } else { " · " });
        nodes.push(node(Thing::Bridge(bridge, note), text));
    }
    for (network, ports) in model.networks.iter().zip(ports) {
        if let (Shape::Link, 0, &[one, other]) = (network.profile.shape(), network.stations, &ports[..]) {
            cables.push(Cable { network, ends: [one, other].map(|(node, port)| end(node, port)) });
            continue;
        }
        let to_network = |(bridge, port)| Cable { network, ends: [end(bridge, port), end(nodes.len(), None)] };
        cables.extend(ports.into_iter().map(to_network));
        nodes.push(node(Thing::Network(network), label(&network.name, 16).into_owned()));
    }
    (nodes, cables)
}

/// Places the boxes and the cables' ends, and gives the size of it all.
fn arrange(nodes: &mut [Node], cables: &mut [Cable], is_named: bool) -> Spot {
    let is_firm = |cable: &Cable| !matches!(cable.state(), "blocking" | "disabled");
    let edges: Vec<_> = cables.iter().map(|it| (it.ends.each_ref().map(|end| end.node), is_firm(it))).collect();
    let noted =
        |note| (0..nodes.len()).filter(|at| matches!(nodes[*at].thing, Thing::Bridge(_, it) if it == note)).collect();
    let (roots, plain): (Vec<_>, Vec<_>) = (noted("root"), noted(""));
    let forest =
        Forest::grow(nodes.len(), &edges, &roots, &plain.into_iter().chain(0..nodes.len()).collect::<Vec<_>>());

    // By node and edge, each end there as its cable and which of the two it is.
    let mut ends_at = vec![[Vec::new(), Vec::new()]; nodes.len()];
    for (index, cable) in cables.iter_mut().enumerate() {
        let rows = cable.ends.each_ref().map(|end| forest.rows[end.node]);
        for (which, end) in cable.ends.iter_mut().enumerate() {
            let is_below = rows[1 - which] >= rows[which];
            end.side = if is_below { 1.0 } else { -1.0 };
            ends_at[end.node][usize::from(is_below)].push((index, which));
        }
    }
    let is_roomy = nodes.len() <= MOST_ROOMY;
    for (node, [top, bottom]) in nodes.iter_mut().zip(&ends_at) {
        let lettering = (7.0 * node.text.width() as f64 + 12.0).max(if is_roomy { 100.0 } else { 38.0 });
        node.size = match node.thing {
            _ if !is_named => (6.0, 6.0),
            Thing::Network(_) => (lettering, 50.0),
            Thing::Bridge(..) => (lettering.max(PORT_PITCH * top.len().max(bottom.len()) as f64 + 4.0), 38.0),
        };
    }

    let gap = if is_roomy { 24.0 } else { 6.0 };
    let middles = forest.middles(&nodes.iter().map(|node| node.size.0 + gap).collect::<Vec<_>>());
    let width = nodes.iter().zip(&middles).fold(0.0, |most, (node, x)| (x + (node.size.0 + gap) / 2.0).max(most));
    let lowest = forest.rows.iter().max().map_or(0.0, |row| *row as f64);
    let (stretch, row) = if is_named { (1.0, ROW) } else { ((PAGE.0 / width).min(3.0), (PAGE.1 / lowest).min(60.0)) };
    let margin = if is_named { (0.0, 30.0) } else { (8.0, 12.0) };
    for (index, node) in nodes.iter_mut().enumerate() {
        let (x, y) = (middles[index] * stretch, forest.rows[index] as f64 * row);
        node.spot = ((margin.0 + x).round(), (margin.1 + y).round());
    }
    for (node, edges) in nodes.iter().zip(ends_at) {
        edges.into_iter().for_each(|ends| spread(ends, node, nodes, cables));
    }
    // A cable between two boxes of the lowest row sags below it.
    let sag = cables.iter().filter(|it| it.ends[0].side == it.ends[1].side).map(|it| it.ends[0].spot.1 + 32.0);
    ((width * stretch + 2.0 * margin.0).ceil(), sag.fold(lowest * row + 2.0 * margin.1, f64::max).ceil())
}

/// Puts the ends on one edge of a box in the order of the places that they lead to, so that their cables do not cross.
fn spread(mut ends: Vec<(usize, usize)>, node: &Node, nodes: &[Node], cables: &mut [Cable]) {
    let heading = |&(cable, which): &(usize, usize)| {
        let (x, y) = nodes[cables[cable].ends[1 - which].node].spot;
        (x - node.spot.0) / (y - node.spot.1).abs().max(1.0)
    };
    ends.sort_by(|one, other| heading(one).total_cmp(&heading(other)));
    let count = ends.len() as f64;
    let pitch = ((node.size.0 - 4.0) / count).min(1.5 * PORT_PITCH);
    for (place, (cable, which)) in ends.into_iter().enumerate() {
        let end = &mut cables[cable].ends[which];
        let x = node.spot.0 + (place as f64 - (count - 1.0) / 2.0) * pitch;
        end.spot = (x.round(), node.spot.1 + end.side * node.size.1 / 2.0);
    }
}

fn draw_node(node: &Node, is_named: bool, describe: impl Fn(&Network) -> (Markup, [String; 2])) -> Markup {
    let plate = |class: &str, (width, height): Spot| {
        html! { rect class=(class.trim_end()) x=(-width / 2.0) y=(-height / 2.0) width=(width) height=(height) rx=(if is_named { 6 } else { 1 }) {} }
    };
    html! {
        g transform={ "translate(" (node.spot.0) " " (node.spot.1) ")" } {
            @match node.thing {
                Thing::Network(network) => {
                    @let (glyph, facts) = describe(network);
                    title { (network.name) "\n" (facts.join("\n")) }
                    (plate(if is_named { "card" } else { "station" }, node.size))
                    @if is_named {
                        g transform={ "translate(0 -8) scale(" ((node.size.0 / 160.0).min(0.5)) ")" } { (glyph) }
                        text y="18" text-anchor="middle" { (node.text) }
                    }
                }
                Thing::Bridge(bridge, note) => {
                    title { "bridge " (bridge.name) @if !note.is_empty() { " · " (note) } }
                    (plate(&format!("bridge {note}"), if note == "root" && !is_named { (16.0, 16.0) } else { node.size }))
                    @if is_named { text y="4" text-anchor="middle" { (node.text) } }
                }
            }
        }
    }
}

/// It leaves each box squarely, and so keeps to the space between the rows.
fn draw_cable(cable: &Cable, facts: &[String; 2], is_named: bool) -> Markup {
    let [one, other] = &cable.ends;
    let bend = if is_named { 36.0 } else { ((one.spot.1 - other.spot.1).abs() / 2.0).clamp(6.0, 24.0) };
    let point = |end: &End, out: f64| format!("{} {}", end.spot.0, end.spot.1 + end.side * out);
    html! {
        path class={ "link " (cable.state()) }
            d={ "M" (point(one, 0.0)) "C" (point(one, bend)) " " (point(other, bend)) " " (point(other, 0.0)) } {
            title { (cable.network.name) "\n" (facts.join("\n")) }
        }
    }
}

fn draw_end(cable: &Cable, end: &End, is_named: bool) -> Markup {
    let (x, y) = end.spot;
    html! {
        @match end.port {
            Some(port) if is_named || port.state() != PortState::Forwarding.name() => {
                g class={ "port " (port.state()) } {
                    title {
                        "port " (port.number) " of " (port.bridge.name) ", on " (cable.network.name)
                        @if let Some(standing) = port.standing { ": " (standing.role) ", " (standing.state) }
                    }
                    @let half = if is_named { 8.0 } else { 2.0 };
                    // Square unless it forwards, so that colour is not all that tells.
                    @let corner = if port.state() == PortState::Forwarding.name() { half } else { 1.0 };
                    rect x=(x - half) y=(y - half) width=(2.0 * half) height=(2.0 * half) rx=(corner) {}
                    @if is_named { text x=(x) y=(y + 3.5) text-anchor="middle" { (port.number) } }
                }
            }
            None if is_named => circle.tap cx=(x) cy=(y) r="2.5" {},
            _ => {}
        }
    }
}

/// Names the roots, and counts the ports in each state that occurs.
fn key(nodes: &[Node], cables: &[Cable]) -> Markup {
    const MOST_ROOTS: usize = 5;
    let root = |node: &Node| match node.thing {
        Thing::Bridge(bridge, "root") => Some(bridge.name.clone()),
        _ => None,
    };
    let roots: Vec<_> = nodes.iter().filter_map(root).collect();
    let ports = || cables.iter().flat_map(|cable| &cable.ends).filter_map(|end| end.port);
    html! {
        ul.key.muted {
            li { "At the run's end:" }
            @if !roots.is_empty() {
                li {
                    i.root {} (if roots.len() == 1 { "root " } else { "roots " })
                    (roots[..roots.len().min(MOST_ROOTS)].join(", ")) @if roots.len() > MOST_ROOTS { "…" }
                }
            }
            @for state in PortState::ALL.iter().rev().map(|state| state.name()) {
                @let count = ports().filter(|port| port.state() == state).count() as u64;
                @if count > 0 { li { i class=(state) {} (counted(count, "port")) " " (state) } }
            }
        }
    }
}
