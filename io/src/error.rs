//! This crate's error.

use std::path::PathBuf;

/// Why process data cannot be sent or read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The device is not in the network, or cannot do this.
    #[error("{0}")]
    Device(String),
    /// A name stands for no field, a name is ambiguous, or a value is too long for its field.
    #[error("{0}")]
    Field(String),
    /// The program lacks `CAP_NET_RAW`.
    #[error(
        "a raw socket needs root or CAP_NET_RAW; to give this program that right, run:\n\
         sudo setcap cap_net_raw+ep {}",
        quoted(&program.to_string_lossy())
    )]
    Rights {
        /// The program's file, with links resolved.
        program: PathBuf,
    },
    /// The network interface is missing, is down or has failed.
    #[error("interface {interface}: {cause}")]
    Interface {
        /// Its name.
        interface: String,
        /// What is wrong with it.
        cause: String,
    },
}

/// A path as one word of a shell.
fn quoted(path: &str) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || "/._-+".contains(letter);
    match path.chars().all(is_plain) {
        true => path.into(),
        false => format!("'{}'", path.replace('\'', r"'\''")),
    }
}

/// The first few of `names`, for a message.
pub(crate) fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const SHOWN: usize = 6;
    let names: Vec<_> = names.into_iter().collect();
    match names.split_at_checked(SHOWN) {
        Some((shown, rest @ [_, ..])) => format!("{} and {} more", shown.join(", "), rest.len()),
        _ => names.join(", "),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_setcap_line_can_be_pasted_into_a_shell() {
        for (program, word) in [("/bin/a-b", "/bin/a-b"), ("/it's a", r"'/it'\''s a'")] {
            let program = program.into();
            let message = Error::Rights { program }.to_string();
            assert!(message.ends_with(&format!("\nsudo setcap cap_net_raw+ep {word}")));
        }
    }
}
