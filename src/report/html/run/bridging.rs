//! Spanning trees, gateways and switches' outputs.

use std::cmp::Reverse;

use maud::{Markup, html};

use crate::Results;
use crate::report::html::page::{cell, table};
use crate::report::text::bridging::ports_in_words;
use crate::report::text::format::{count, estimate, optional, time, time_estimate};

const WHOLE: &str = "lansim run --json";

pub fn section(results: &Results) -> Markup {
    let trees = results.spanning_tree.iter().map(|(name, tree)| {
        let [root_port, closed] =
            ports_in_words(tree).map(|words| if words.is_empty() { "–".to_owned() } else { words });
        let closed = html! { span.wraps { (closed) } };
        vec![cell(name), cell(&tree.root), cell(root_port), closed, cell(count(tree.root_cost))]
    });
    let gateways = results.gateways.iter().map(|(name, it)| {
        let [wait, latency] = [&it.wait_s, &it.latency_s].map(|delay| time_estimate(delay.estimate()));
        let (frames, p99) = (count(it.wait_s.count), optional(it.latency_s.p99, time));
        [name.clone(), frames, estimate(it.utilization), wait, latency, p99, count(it.dropped)].map(cell).into()
    });
    let mut outputs: Vec<_> = results.networks.values().flat_map(|network| &network.outputs).collect();
    // A long table is cut, so those with losses and queues come first.
    outputs.sort_by_key(|it| Reverse((it.dropped, it.max_queue, it.sent)));
    let rows = outputs.iter().map(|it| {
        [it.to.clone(), count(it.sent), time_estimate(it.wait_s), count(it.max_queue), count(it.dropped)]
            .map(cell)
            .into()
    });
    html! {
        @if !results.spanning_tree.is_empty() {
            section #spanning-tree {
                h2 { "Spanning tree at the end" }
                (table(&["bridge", "root", "root port", "other ports that do not forward", "cost to the root"], 4, trees, WHOLE))
            }
        }
        @if !results.gateways.is_empty() {
            section #gateways {
                h2 { "Gateways" }
                (table(&["gateway", "frames", "utilization", "mean wait", "mean latency", "p99", "dropped"], 1, gateways, WHOLE))
            }
        }
        @if !outputs.is_empty() {
            section #outputs {
                h2 { "Switch outputs" }
                p.muted { "In order of drops, then of the longest queue, then of frames sent." }
                (table(&["output to", "sent", "mean wait", "max queue", "dropped"], 1, rows, WHOLE))
            }
        }
    }
}
