//! Signalling a child, however the tests themselves were started.

use std::process::{Child, Command, Output};
use std::sync::{Once, mpsc};
use std::thread;
use std::time::Duration;

/// Only there so that a broken test fails rather than hangs.
const PATIENCE: Duration = Duration::from_secs(120);

/// Starts a child that Ctrl-C reaches.
///
/// Under `nohup` or a script's `&`, SIGINT may be ignored, and a child inherits that. A handler is
/// not inherited, so one that does nothing keeps this process as it was and frees its children.
pub fn spawn(command: &mut Command) -> Child {
    static HANDLER: Once = Once::new();
    HANDLER.call_once(|| {
        let was_ignored = ctrlc::try_set_handler(|| std::process::exit(130)).is_err();
        if was_ignored {
            ctrlc::set_handler(|| {}).unwrap();
        }
    });
    command.spawn().unwrap()
}

/// Sends a signal such as `INT`, and waits for the child to end.
#[track_caller]
pub fn end_with(signal: &str, child: Child) -> Output {
    let id = child.id();
    let send = |signal| Command::new("sh").arg("-c").arg(format!("kill -{signal} {id}")).status().unwrap();
    assert!(send(signal).success());
    let (report, ended) = mpsc::channel();
    thread::spawn(move || report.send(child.wait_with_output().unwrap()));
    ended.recv_timeout(PATIENCE).unwrap_or_else(|_| {
        send("KILL");
        panic!("SIG{signal} did not end the command")
    })
}
