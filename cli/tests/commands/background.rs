//! A program that runs beside a test.

use crate::run;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

/// A program that says nothing for this long has hung.
const HUNG: Duration = Duration::from_secs(900);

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
