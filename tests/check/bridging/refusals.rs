//! What is refused, and what draws a warning.

use lansim::Model;

const TWO: &str = "run.duration = '1 s'
network.x = { kind = 'csma-cd', stations = 2 }
network.y = { kind = 'csma-cd', stations = 2 }
traffic.data = { from = 'x', to = 'y', load = 0.1, size = '64 B' }
[bridge.A]
between = ['x', 'y']
";
const SECOND: &str = "\n[bridge.B]\nbetween = ['x', 'y']\n";

#[test]
fn an_impossible_key_is_refused_at_its_line() {
    for (lines, words) in [
        ("hello = '1 s'", "has no spanning tree"),
        ("ageing = '10 s'", "does not learn"),
        ("forwarding = 'learn'", "learning"),
        ("forwarding = 'learning'\nageing = '0 s'", "0"),
        ("spanning_tree = true\nforwarding = 'routes'", "follows no routes"),
        ("spanning_tree = true\nhello = '11 s'", "1 s to 10 s"),
        ("spanning_tree = true\nhello = '1.001 s'", "1/256 s"),
        ("spanning_tree = true\nforward_delay = '4 s'", "2 × (`forward_delay` − 1 s) = 6 s"),
        ("spanning_tree = true\ncosts = [1, 2, 3]", "has 2 ports"),
        ("spanning_tree = true\ncosts = 0", "1"),
        ("spanning_tree = true\nid_priority = 65536", "65"),
        ("spanning_tree = true\naddress = '02:00'", "no hardware address"),
        ("processing_buffer = 3", "processing"),
        ("\n[network.z]\nkind = 'switch'\nstations = 2\nqueues = 9", "8"),
        ("\n[network.z]\nkind = 'link'\nstations = 3", "two"),
    ] {
        let text = format!("{TWO}{lines}");
        let error = text.parse::<Model>().err().unwrap_or_else(|| panic!("{lines}")).to_string();
        let line = format!("{} | {}", text.lines().count(), lines.lines().last().unwrap());
        assert!(error.contains(words) && error.contains(&line), "{error}");
    }
}

fn warnings(text: &str) -> String {
    text.parse::<Model>().unwrap().warnings().join("\n")
}

#[test]
fn a_loop_with_no_tree_draws_a_warning() {
    let with = |key| warnings(&format!("{TWO}{key}{SECOND}{key}"));
    assert!(with("forwarding = 'learning'").contains("bridge B closes a loop"));
    assert_eq!(with("spanning_tree = 'settled'"), "");
    assert_eq!(warnings(&format!("{TWO}forwarding = 'learning'")), "");
}

#[test]
fn traffic_before_the_tree_draws_a_warning() {
    let text = format!("{TWO}spanning_tree = true").replace("'1 s'", "'40 s'");
    assert!(warnings(&text).contains("until 30 s after power-on; set `spanning_tree = \"settled\"`"));
    assert_eq!(warnings(&text.replace("load", "start = '30 s', load")), "");
}
