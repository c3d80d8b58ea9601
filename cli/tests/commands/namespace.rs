//! Network namespaces of a test's own.

use crate::{Folder, run, skipped};
use std::process::Command;

pub struct Namespace(pub String);

/// One for each role, which no other test may have. Without the rights for that, the test is skipped.
pub fn namespaces<const N: usize>(roles: [&str; N]) -> Option<[Namespace; N]> {
    let tun = std::fs::File::options().write(true).open("/dev/net/tun");
    let made = roles.into_iter().filter_map(Namespace::new);
    let all = tun.ok().and(made.collect::<Vec<_>>().try_into().ok());
    if all.is_none() {
        skipped("this user cannot make network namespaces and TAP interfaces");
    }
    all
}

impl Namespace {
    fn new(role: &str) -> Option<Self> {
        let name = format!("slotbar-{}-{role}", std::process::id());
        let made = Command::new("ip").args(["netns", "add", &name]).output();
        made.ok()?.status.success().then(|| Self(name))
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new("ip");
        command
            .args(["netns", "exec", &self.0])
            .args(line.split(' '));
        command
    }

    /// The same in a folder, where `slotbar` is the one under test.
    pub fn command_in(&self, folder: &Folder, line: &str) -> Command {
        let mut command = self.command(line);
        command
            .current_dir(folder.path(""))
            .env("PATH", crate::path_with_slotbar());
        command
    }

    pub fn run(&self, line: &str) -> String {
        let run = run(&mut self.command(line));
        assert_eq!(run.status, 0, "{line}: {}{}", run.stdout, run.stderr);
        run.stdout
    }
}

impl Drop for Namespace {
    fn drop(&mut self) {
        let _ = Command::new("ip")
            .args(["netns", "delete", &self.0])
            .output();
    }
}
