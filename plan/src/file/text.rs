//! The one place where a network file's bytes become text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// Far more than the largest network needs. It stops a capture or a device from filling memory.
const LARGEST_BYTES: u64 = 256 << 20;

pub(super) fn read(path: &Path) -> Result<String, String> {
    let name = path.display();
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(LARGEST_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|cause| format!("cannot read {name}: {cause}"))?;
    if bytes.len() as u64 > LARGEST_BYTES {
        return Err(format!("{name} is over 256 MiB, which no network file is"));
    }
    // A network file starts with an ASCII character, so a zero byte there gives UTF-16 away.
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or(match bytes[..] {
        [0, 1..=255, ..] => (UTF_16BE, 0),
        [1..=255, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    });
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    match text
        .lines()
        .position(|line| line.contains(['\u{fffd}', '\0']))
    {
        Some(line) if malformed || text.contains('\0') => Err(format!(
            "{name}, line {}: this is not UTF-8 or UTF-16 text; save the file as UTF-8",
            line + 1
        )),
        _ => Ok(text),
    }
}
