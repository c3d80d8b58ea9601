//! Network namespaces of a test's own, and programs that run in them.

use crate::{Folder, run, skipped};
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

/// A program that says nothing for this long has hung.
const HUNG: Duration = Duration::from_secs(900);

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

/// A program whose standard output is read as it comes. It is killed when this is dropped.
pub struct Background {
    child: Child,
    lines: Receiver<String>,
}

impl Background {
    pub fn start(mut command: Command) -> Self {
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let (stdout, (sender, lines)) = (child.stdout.take().unwrap(), channel());
        let mut read = BufReader::new(stdout).lines().map_while(Result::ok);
        std::thread::spawn(move || read.try_for_each(|line| sender.send(line + "\n")));
        Self { child, lines }
    }

    /// Its next lines, up to the first that has `words`.
    #[track_caller]
    pub fn until(&self, words: &str) -> String {
        let mut said = String::new();
        while let Ok(line) = self.lines.recv_timeout(HUNG) {
            said += &line;
            if line.contains(words) {
                return said;
            }
        }
        panic!("no line has {words:?}:\n{said}");
    }

    /// Sends it a signal, and gives its exit status and the rest of its output.
    pub fn signal(mut self, name: &str) -> (Option<i32>, String) {
        let kill = format!("kill -{name} {}", self.child.id());
        assert_eq!(run(Command::new("sh").args(["-c", &kill])).status, 0);
        let status = self.child.wait().unwrap().code();
        (status, self.lines.iter().collect())
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
