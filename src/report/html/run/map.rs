//! A drawing of the networks and the bridges between them.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use maud::{Markup, html};

use super::tree_map;
use crate::model::profile::Shape;
use crate::model::spec::Network;
use crate::report::html::graph;
use crate::report::html::page::{label, size_of};
use crate::report::text::format::{percent, rate};
use crate::{Model, Results};

/// More networks than this are drawn as small symbols, and more than the second go unnamed.
const MOST_CARDS: usize = 8;
const MOST_NAMED: usize = 130;
const CARD: Spot = (184.0, 132.0);
/// From one card's centre to the next, which leaves room for a bridge's name.
const PITCH: f64 = 290.0;

type Spot = (f64, f64);
/// The names of the bridges between each two networks.
type Links<'a> = BTreeMap<(usize, usize), Vec<&'a str>>;

pub fn draw(model: &Model, results: &Results) -> Markup {
    if model.bridges.iter().any(|bridge| bridge.ports.len() > 2 || bridge.learning.is_some()) {
        return tree_map::draw(model, results, |network| (glyph(network), facts(network, results)));
    }
    let mut links = Links::new();
    for bridge in &model.bridges {
        let [one, other] = [0, 1].map(|side| bridge.between[side].index());
        links.entry((one.min(other), one.max(other))).or_default().push(&bridge.name);
    }
    let cards = model.networks.len() <= MOST_CARDS;
    let spots = lay_out(model, &links);
    let margin = if cards { (CARD.0 / 2.0 + 4.0, CARD.1 / 2.0 + 4.0) } else { (110.0, 110.0) };
    let (left, width) = span(spots.iter().map(|spot| spot.0), margin.0);
    let (top, height) = span(spots.iter().map(|spot| spot.1), margin.1);
    html! {
        svg role="img" aria-label="The networks and their bridges" viewBox={ (left) " " (top) " " (width) " " (height) }
            style={ "max-width:" (width) "px;min-width:" ((width * 0.7).round()) "px" } {
            @for ((one, other), names) in &links { (link(spots[*one], spots[*other], &names.join(", "), cards)) }
            @for (network, spot) in model.networks.iter().zip(&spots) {
                @let facts = facts(network, results);
                g transform={ "translate(" (spot.0) " " (spot.1) ")" } {
                    title { (network.name) "\n" (facts.join("\n")) }
                    @if cards { (card(network, &facts)) } @else { (symbol(network, *spot, spots.len() <= MOST_NAMED)) }
                }
            }
        }
    }
}

fn span(values: impl Iterator<Item = f64>, margin: f64) -> (f64, f64) {
    let (low, high) = values.fold((0.0, 0.0), |(low, high): Spot, value| (low.min(value), high.max(value)));
    (low - margin, high - low + 2.0 * margin)
}

/// A short chain lies in a row. Anything else lies on a circle, where no link can cross a network,
/// with a backbone in the middle.
fn lay_out(model: &Model, links: &Links) -> Vec<Spot> {
    let (count, neighbours) = (model.networks.len(), graph::neighbours(model));
    let mut order = graph::depth_first(&neighbours);
    let mut spots = vec![(0.0, 0.0); count];
    let joined = order.windows(2).filter(|pair| neighbours[pair[0]].contains(&pair[1])).count();
    if count <= 4 && joined == links.len() {
        (0..).zip(order).for_each(|(place, network)| spots[network].0 = PITCH * f64::from(place));
        return spots;
    }
    let hub = (0..count).max_by_key(|network| neighbours[*network].len());
    let hub = hub.filter(|hub| neighbours[*hub].len() > (count / 2).max(2) && links.len() < count);
    order.retain(|network| Some(*network) != hub);
    let around = order.len() as f64;
    let (radius, squash) = match count {
        ..=MOST_CARDS => ((PITCH / 2.0 / libm::sin(PI / around)).max(hub.map_or(0.0, |_| PITCH)), 0.9),
        _ => ((around * 2.6).clamp(130.0, 340.0), 1.0),
    };
    for (place, network) in (0..).zip(order) {
        let (sine, cosine) = libm::sincos(TAU * f64::from(place) / around);
        spots[network] = ((radius * sine).round(), (-radius * squash * cosine).round());
    }
    spots
}

fn facts(network: &Network, results: &Results) -> [String; 2] {
    let busy = results.networks.get(&network.name).and_then(|figures| figures.utilization.mean);
    let size = size_of(network);
    let and =
        |first: &str, more: Option<String>| more.map_or_else(|| first.to_owned(), |more| format!("{first} · {more}"));
    [
        and(network.kind.as_str(), network.rate.map(|bits| rate(bits.bits_per_second()))),
        and(&size, busy.map(|share| format!("{} busy", percent((share * 100.0).round() / 100.0)))),
    ]
}

fn link(from: Spot, to: Spot, names: &str, named: bool) -> Markup {
    let (x, y) = ((from.0 + to.0) / 2.0, (from.1 + to.1) / 2.0);
    html! {
        g {
            title { "bridge " (names) }
            line.link x1=(from.0) y1=(from.1) x2=(to.0) y2=(to.1) {}
            @if named {
                rect.bridge x=(x - 9.0) y=(y - 7.0) width="18" height="14" rx="3" {}
                text.over x=(x) y=(y - 13.0) text-anchor="middle" { (label(names, 14)) }
            }
        }
    }
}

fn card(network: &Network, facts: &[String; 2]) -> Markup {
    html! {
        rect.card x=(-CARD.0 / 2.0) y=(-CARD.1 / 2.0) width=(CARD.0) height=(CARD.1) rx="8" {}
        g transform="translate(0 -29)" { (glyph(network)) }
        text.title y="19" text-anchor="middle" { (label(&network.name, 19)) }
        text y="37" text-anchor="middle" { (facts[0]) }
        text y="53" text-anchor="middle" { (facts[1]) }
    }
}

fn symbol(network: &Network, (x, y): Spot, named: bool) -> Markup {
    let degrees = libm::atan2(y, x).to_degrees().round();
    let (turn, shift, anchor) = if x < 0.0 { (degrees + 180.0, -12, "end") } else { (degrees, 12, "start") };
    let size = if named { 6 } else { 2 };
    html! {
        @match network.profile.shape() {
            Shape::Ring => circle.station r=(size) {},
            _ => rect.station x=(-size) y=(-size) width=(2 * size) height=(2 * size) {},
        }
        @if named || (x, y) == (0.0, 0.0) {
            text.over x=(shift) y="4" text-anchor=(anchor) transform={ "rotate(" (turn) ")" } { (label(&network.name, 14)) }
        }
    }
}

/// The network's shape, with as many of its stations or servers as fit.
fn glyph(network: &Network) -> Markup {
    let stations = network.stations.min(12);
    html! {
        @match network.profile.shape() {
            Shape::Ring => {
                circle.cable r="23" {}
                @for index in 0..stations {
                    circle.station cy="-23" r="3.5" transform={ "rotate(" (index * 360 / stations) ")" } {}
                }
            }
            Shape::Bus => {
                path.cable d="M-70 -6v12M-70 0H70M70 -6v12" {}
                @for index in 0..stations {
                    @let (x, y) = (((2 * index + 1) * 66 / stations) as i32 - 66, if index % 2 == 0 { -15 } else { 15 });
                    path.cable d={ "M" (x) " 0V" (y) } {}
                    circle.station cx=(x) cy=(y) r="3.5" {}
                }
            }
            Shape::Link => {
                path.cable d="M-50 -4H50M-50 4H50" {}
                @for x in [-56, 56].into_iter().take(stations as usize) { circle.station cx=(x) r="6" {} }
            }
            Shape::Switch => {
                @for index in 0..stations {
                    @let x = ((2 * index + 1) * 66 / stations) as i32 - 66;
                    path.cable d={ "M" (x / 2) " -6L" (x) " 17" } {}
                    circle.station cx=(x) cy="17" r="3.5" {}
                }
                rect.station x="-38" y="-20" width="76" height="15" rx="3" {}
            }
            Shape::Servers => {
                path.cable d="M-52 -11H8V11H-52M-4 -11V11M-16 -11V11M-28 -11V11" {}
                @let servers = network.profile.servers().min(3) as i32;
                @for index in 0..servers {
                    @let y = (2 * index + 1 - servers) * 9;
                    path.cable d={ "M8 0L34 " (y) "h18" } {}
                    circle.station cx="34" cy=(y) r=(if servers == 1 { 11 } else { 7 }) {}
                }
            }
        }
    }
}
