//! The tables of spanning trees, gateways and switches' outputs.

use super::section::{Report, Row};
use crate::stats::TreeResults;
use crate::theory::Scope;

pub fn trees(report: &Report) -> String {
    let table =
        report.table(&["bridge", "root", "cost", "root port", "other ports that do not forward"]).left([0, 1, 3, 4]);
    let closed =
        |(_, tree): &(_, &TreeResults)| Some(tree.ports.iter().filter(|it| it.state != "forwarding").count() as f64);
    report.section(table, &report.results.spanning_tree, ("with most such ports", closed), |(name, tree)| {
        let [root_port, closed] = ports_in_words(tree);
        Row::new(Scope::Bridge, name, name).text(&tree.root).count(tree.root_cost).text(root_port).text(closed)
    })
}

/// Its root port, and its other ports that do not forward.
pub fn ports_in_words(tree: &TreeResults) -> [String; 2] {
    [true, false].map(|is_root| {
        let ports = (1..).zip(&tree.ports).filter(|(_, port)| (port.role == "root") == is_root);
        let words = ports.filter_map(|(number, port)| match &*port.state {
            "forwarding" => is_root.then(|| format!("{number} on {}", port.network)),
            state => Some(format!("{number} on {} ({state})", port.network)),
        });
        words.collect::<Vec<_>>().join(", ")
    })
}

pub fn gateways(report: &Report) -> String {
    let table = report.table(&["gateway", "frames", "utilization", "mean wait", "mean latency", "p99", "dropped"]);
    report.section(table, &report.results.gateways, ("slowest", |(_, it)| it.latency_s.mean), |(name, gateway)| {
        Row::new(Scope::Bridge, name, name)
            .count(gateway.wait_s.count)
            .figure("utilization", gateway.utilization)
            .figure("wait_s", gateway.wait_s.estimate())
            .figure("latency_s", gateway.latency_s.estimate())
            .value("latency_s_p99", gateway.latency_s.p99)
            .count(gateway.dropped)
    })
}

/// Those at which any frame has waited or been dropped, unless all are asked for.
pub fn outputs(report: &Report) -> String {
    let outputs = report.results.networks.values().flat_map(|network| &network.outputs);
    let outputs = outputs.filter(|output| report.options.stations || output.max_queue + output.dropped > 0);
    let table = report.table(&["switch output to", "sent", "mean wait", "max queue", "dropped"]);
    report.section(table, outputs, ("slowest", |output| output.wait_s.mean), |output| {
        let row = Row::new(Scope::Station, &output.to, &output.to).count(output.sent);
        row.figure("output_wait_s", output.wait_s).count(output.max_queue).count(output.dropped)
    })
}
