//! A traffic table of 10 million rows runs in under 100 MB, in time linear in its size.

mod support;

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;

use support::{Cost, at_most, lansim, measure};

const MODEL: &str = r#"
[network.link]
kind = "queue"
rate = "10 Mb/s"

[traffic.recorded]
file = "table.csv"
"#;

fn main() -> std::io::Result<()> {
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("model.toml"), MODEL)?;
    // The stride is a prime, so it visits every row once.
    for (order, stride) in [("in order", 1), ("shuffled", 7_368_787)] {
        let small = run(folder.path(), 1_000_000, stride)?;
        let large = run(folder.path(), 10_000_000, stride)?;
        println!("10 million rows {order} take {:.2} CPU seconds", large.cpu_s);
        at_most(&format!("10 million rows {order}: memory"), large.peak_mb, 100.0, "MB");
        at_most(
            &format!("a row's cost {order}, at 10 million over 1 million"),
            large.cpu_s / small.cpu_s / 10.0,
            1.5,
            "times",
        );
    }
    Ok(())
}

/// Plays a frame a millisecond, with epoch stamps to the microsecond.
fn run(folder: &Path, rows: u64, stride: u64) -> std::io::Result<Cost> {
    let mut table = BufWriter::new(File::create(folder.join("table.csv"))?);
    writeln!(table, "time,size")?;
    for index in (0..rows).map(|row| row * stride % rows) {
        let micros = index * 1000 + index * 7919 % 1000;
        writeln!(
            table,
            "{}.{:06},{}",
            1_700_000_000 + micros / 1_000_000,
            micros % 1_000_000,
            64 + index * 613 % 1437
        )?;
    }
    table.flush()?;
    let cost = measure(lansim(["run", "--json"]).arg(folder.join("model.toml")));
    let results: serde_json::Value = serde_json::from_str(&cost.stdout)?;
    assert_eq!(results["frames"]["delivered"], rows);
    Ok(cost)
}
