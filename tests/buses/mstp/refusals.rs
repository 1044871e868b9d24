//! What no trunk can be.

use lansim::Model;

use super::assert_has;

#[test]
fn each_is_refused_at_its_line() {
    for (lines, says) in [
        ("addresses = [0, 1, 128]", "a master cannot have address 128"),
        ("slaves = [2]\naddresses = [0, 1, 255]", "255 is the broadcast address"),
        ("addresses = [0, 1, 300]", "there is no address 300"),
        ("addresses = [0, 1, -1]", "-1"),
        ("addresses = [0, 1]", "the list has 2 addresses, but `stations` is 3"),
        ("max_master = 128", "127 or less"),
        ("max_info_frames = [1, 0, 1]", "1 or more"),
        ("poll_rest = 0", "1 or more"),
        ("usage_timeout = '0 s'", "above zero"),
        ("frame_abort = '20 bit'", "60 bit times or more"),
        ("slaves = [3]", "there is no station `3`"),
        ("slaves = ['other.1']", "not on this network"),
        ("slaves = ['lan.0-2']", "every station is a slave"),
        ("[traffic.data]\nload = 0.1\nsize = '1498 B'", "1497 B of data at most"),
        ("[traffic.data]\nload = 0.1\nsize = '9 B'\nreply = 'uniform(9 B, 2000 B)'", "1497 B of data at most"),
        ("slaves = [2]\n[traffic.data]\nload = 0.1\nsize = '9 B'\nfrom = 'lan.1-2'", "`lan.2` is a slave"),
        ("[fault.f]\ntarget = 'lan'\nat = '1 s'\nkind = 'extra-token'", "`deaf`"),
    ] {
        let text = format!("run.duration = '1 s'\n[network.lan]\nkind = 'mstp'\nstations = 3\n{lines}");
        let error = text.parse::<Model>().expect_err(lines).to_string();
        assert_has(&error, &[says, &format!(":{}:", text.lines().count())]);
    }
}

#[test]
fn a_trunk_has_128_masters_at_most() {
    let model =
        |keys: &str| format!("run.duration = '1 s'\nnetwork.lan = {{ kind = 'mstp', {keys} }}").parse::<Model>();
    assert_has(&model("stations = 129").unwrap_err().to_string(), &["would have address 128"]);
    assert_has(&model("stations = 256, slaves = '1-255'").unwrap_err().to_string(), &["255 addresses"]);
    assert!(model("stations = 255, slaves = '128-254'").is_ok());
}
