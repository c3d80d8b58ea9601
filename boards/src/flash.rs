//! Loads a bitstream into a board, through openFPGALoader.

use crate::board::Board;
use crate::error::Error;
use crate::family::Family;
use slotbar_tools::run_and_read;
use std::ffi::OsStr;
use std::path::Path;

const LOADER: &str = "openFPGALoader";

/// The words in which openFPGALoader reports a failure. For an iCE40 it exits with 0 whatever
/// became of the write, the verification and the FPGA's start.
fn complaint(output: &str) -> Option<String> {
    let phrases = [
        "block protection is set",
        "Verification failed",
        "Failed to read flash",
    ];
    // From version 1.0 on, a step's "FAIL" is "Fail", and has a line of its own.
    let output = output.replace("\nFail\n", " Fail\n");
    let lines = || output.split(['\n', '\r']).map(str::trim);
    let cause = lines().find(|line| phrases.iter().any(|phrase| line.contains(phrase)));
    let step = || lines().find(|line| line.ends_with("FAIL") || line.ends_with("Fail"));
    cause.or_else(step).map(String::from)
}

/// Loads the bitstream at `path`, or the one in that folder. It stays until power is off, unless it
/// is `permanent`; an iCE40 board is always loaded through its flash memory. What is written to flash
/// memory is read back and compared.
pub fn flash(board: &Board, path: &Path, permanent: bool) -> Result<(), Error> {
    flash_with_cable(board, path, permanent, None)
}

/// The same as [`flash`], through the JTAG cable that openFPGALoader knows by this name. A board that
/// has none of its own needs one.
pub fn flash_with_cable(
    board: &Board,
    path: &Path,
    permanent: bool,
    cable: Option<&str>,
) -> Result<(), Error> {
    let refuse = |cause: String| Err(Error::Board(cause));
    let file = if path.is_dir() {
        path.join(board.family.toolchain().bitstream)
    } else {
        path.into()
    };
    let bytes = match std::fs::read(&file) {
        Ok(bytes) => bytes,
        Err(cause) => {
            return refuse(format!(
                "cannot read {}: {cause}; make it with `slotbar build`",
                file.display()
            ));
        }
    };
    let preamble: &[u8] = match board.family {
        Family::Ice40 => &[0x7E, 0xAA, 0x99, 0x7E],
        Family::Ecp5 => &[0xFF, 0xFF, 0xBD, 0xB3],
    };
    if !bytes.windows(4).take(1024).any(|start| start == preamble) {
        return refuse(format!(
            "{} is no bitstream for the FPGA of {}",
            file.display(),
            board.name
        ));
    }
    let Some(loader) = &board.loader else {
        return refuse(format!(
            "{} has no \"loader\", which is openFPGALoader's name for the board",
            board.name
        ));
    };
    if board.needs_cable && cable.is_none() {
        return refuse(format!(
            "{} has no JTAG cable of its own; name yours with --cable, such as ft232, cmsisdap or \
             dirtyJtag. `{LOADER} --list-cables` shows them all",
            board.name
        ));
    }
    let file = std::path::absolute(&file).map_err(slotbar_tools::Error::file(&file))?;
    let mut arguments = vec!["-b".as_ref(), loader.as_ref(), file.as_os_str()];
    if let Some(cable) = cable {
        arguments.extend(["-c", cable].map(OsStr::new));
    }
    if permanent || board.family == Family::Ice40 {
        arguments.extend(["-f", "--verify"].map(OsStr::new));
        // Other boards keep their protection, which may be there for a bootloader.
        let is_colorlight = loader.starts_with("colorlight-i");
        if board.unprotect_flash.unwrap_or(is_colorlight) {
            arguments.push("--unprotect-flash".as_ref());
        }
    }
    match complaint(&run_and_read(LOADER, "openfpgaloader", &arguments)?) {
        None => Ok(()),
        Some(line) => Err(Error::Tool(slotbar_tools::Error::Exited(format!(
            "{LOADER} failed (\"{line}\"), so the board does not run this bitstream; check its \
             jumpers, its cable and its flash memory's write protection, and flash it again"
        )))),
    }
}
