//! Runs docs/tutorial.md, and holds its output and its waveform to what the commands give. With
//! `SLOTBAR_REWRITE=1` the test brings both up to date.
//!
//! | code block | the test |
//! |---|---|
//! | `console` | runs each `$` line in a shell, and puts its standard output below it |
//! | `toml` | checks that each line is in the network file |
//! | `toml append` | adds the block to the network file |
//! | `console boards` | leaves it to `io/fieldbus.rs`, as it needs network namespaces |

mod waveform;

use crate::manual::assert_current;
use crate::{Folder, checkout, run};
use regex::{Captures, Regex};
use tempfile::TempDir;

/// The standard output of a shell command that finds this build's `slotbar`.
fn shell(folder: &Folder, command: &str) -> String {
    let run = run(folder
        .command("sh", "-c")
        .arg(command)
        .env("PATH", crate::path_with_slotbar()));
    assert_eq!(run.status, 0, "{command}: {}", run.stderr);
    run.stdout
}

/// The commands of a `console` block with their output, less what depends on the machine.
fn transcript(folder: &Folder, block: &str) -> String {
    let speed = Regex::new(r"\d+ clocks a second").unwrap();
    let mut transcript = String::new();
    for command in block.lines().filter_map(|line| line.strip_prefix("$ ")) {
        transcript += &format!("$ {command}\n");
        for line in shell(folder, command).lines() {
            transcript += &speed.replace(line.trim_end(), "... clocks a second");
            transcript.push('\n');
        }
    }
    transcript
}

/// Does what a code block says, and returns what the block should hold.
fn follow(folder: &Folder, kind: &str, block: &str) -> String {
    match kind {
        "console" => return transcript(folder, block),
        "toml" => {
            let network = folder.read("network.toml");
            for line in block.lines() {
                assert!(network.contains(line), "init does not write {line}");
            }
        }
        "toml append" => {
            let network = folder.read("network.toml") + block;
            std::fs::write(folder.path("network.toml"), network).unwrap();
        }
        "console boards" => {}
        _ => panic!("the tutorial has a code block of the unknown kind {kind:?}"),
    }
    block.to_owned()
}

#[test]
fn the_tutorial_shows_what_its_commands_give() {
    let Some(root) = checkout() else { return };
    let folder = Folder(TempDir::new().unwrap());
    let page = root.join("docs/tutorial.md");
    let text = std::fs::read_to_string(&page).unwrap();
    let blocks = Regex::new(r"(?ms)^```([^\n]*)\n(.*?)^```$").unwrap();
    let current = blocks.replace_all(&text, |block: &Captures| {
        let kind = &block[1];
        format!("```{kind}\n{}```", follow(&folder, kind, &block[2]))
    });
    assert_current(&page, &current);
    assert_current(
        &root.join("docs/images/waveform.svg"),
        &waveform::draw(&folder.path("run.vcd")),
    );
}
