//! Synthesis, place and route, and packing. The tools run in the folder `work` of the output
//! folder, and leave their logs there.

use crate::board::Board;
use crate::budget::PinReport;
use crate::error::Error;
use crate::family::Toolchain;
use crate::io_pinout::IoReport;
use crate::timing::{ClockReport, PlacerReport};
use crate::{budget, synthesis, top};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use slotbar_hdl::{Hardware, Image};
use slotbar_spec::Phy;
use slotbar_tools::{Lock, OutputFile, Program, Tool};
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

/// How many placements are tried before a missed clock is final.
const SEEDS: u32 = 8;

/// A finished build. Serialised, this is the JSON of `slotbar build`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Build {
    /// The file to load into the FPGA.
    pub bitstream: PathBuf,
    /// The page that says how to wire the board for this bitstream.
    pub wiring: PathBuf,
    /// Four-input look-up tables.
    pub luts: u64,
    /// Flip-flops.
    pub flip_flops: u64,
    /// Block RAMs.
    pub block_rams: u64,
    /// The chip's logic cells that are in use after packing.
    pub logic_cells: u64,
    /// Those that it has.
    pub logic_cells_available: u64,
    /// Every clock.
    pub clocks: Vec<ClockReport>,
    /// The slowest path from one clock to another.
    pub slowest_crossing_ns: f64,
    /// What each port asks of its PHY's pins.
    pub pins: Vec<PinReport>,
    /// Which signals of its pin device have pins, if the switch has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub io: Option<IoReport>,
    /// What the user should know, though the build is good.
    pub warnings: Vec<String>,
}

#[derive(Deserialize)]
struct Statistics {
    design: Cells,
}

#[derive(Deserialize)]
struct Cells {
    num_cells_by_type: BTreeMap<String, u64>,
}

impl Cells {
    fn count(&self, prefix: &str) -> u64 {
        let cells = self.num_cells_by_type.iter();
        cells
            .filter(|(kind, _)| kind.starts_with(prefix))
            .map(|(_, count)| count)
            .sum()
    }
}

fn read_report<T: DeserializeOwned>(path: &Path) -> Result<T, Error> {
    let text = fs::read_to_string(path).map_err(slotbar_tools::Error::file(path))?;
    serde_json::from_str(&text)
        .map_err(|cause| Error::Report(format!("{}: {cause}", path.display())))
}

fn output_error(path: &Path) -> impl FnOnce(std::io::Error) -> Error {
    let describe = slotbar_tools::Error::file(path);
    |cause| Error::Output(describe(cause))
}

/// Builds the switch for `board` in `folder`, with `image` loaded at power-up. `progress` is told
/// of each step. A bitstream that is already there is replaced only by a good one.
pub fn build(
    board: &Board,
    hardware: &Hardware,
    image: &Image,
    folder: &Path,
    progress: &mut dyn FnMut(&str),
) -> Result<Build, Error> {
    build_for_phys(board, hardware, image, &[], folder, progress)
}

/// The same as [`build`], for a switch whose ports have `phys`. A placement whose outputs come too
/// late for one of those is refused. For any other PHY that is a warning.
pub fn build_for_phys(
    board: &Board,
    hardware: &Hardware,
    image: &Image,
    phys: &[Phy],
    folder: &Path,
    progress: &mut dyn FnMut(&str),
) -> Result<Build, Error> {
    let hardware = &hardware.on_board();
    let pins = board.pins(hardware)?;
    let io = IoReport::new(hardware, &pins);
    let chain = board.family.toolchain();
    let work = folder.join("work");
    fs::create_dir_all(&work).map_err(output_error(&work))?;
    let _lock = Lock::take(&work.join("lock")).map_err(Error::Output)?;
    for (name, text) in [
        ("slotbar.v", slotbar_hdl::verilog(hardware, Some(image))),
        ("board.v", top::verilog(board, hardware, &pins)),
        ("io.v", board.family.io_cells().into()),
        (chain.constraints_file, board.constraints(hardware)?),
    ] {
        fs::write(work.join(name), text).map_err(output_error(&work.join(name)))?;
    }
    let (yosys, placer, packer) = (
        Program::Yosys.find()?,
        chain.place_and_route.find()?,
        chain.packer.find()?,
    );

    progress("synthesising with yosys");
    yosys.run(
        &work,
        &["-p", &synthesis::script(board, hardware, &pins)],
        "yosys.log",
    )?;
    let cells = read_report::<Statistics>(&work.join("cells.json"))?.design;

    let expected: Vec<_> = top::clocks(board, hardware, &pins)
        .into_iter()
        .map(|(name, _, mhz)| (name, mhz))
        .collect();
    let mut seed = 1;
    let (report, (clocks, slowest_crossing_ns), (pins, mut warnings)) = loop {
        progress("placing and routing with nextpnr");
        let report = place(&placer, board, &chain, &work, seed)?;
        let delays = work.join("delays.sdf");
        let delays = fs::read_to_string(&delays).map_err(slotbar_tools::Error::file(&delays))?;
        let judged = report.judge(&expected).and_then(|timing| {
            if io.is_some() {
                report.judge_io()?;
            }
            Ok((
                timing,
                budget::judge(board.family, hardware, phys, &pins, &delays)?,
            ))
        });
        match judged {
            Ok((timing, pins)) => break (report, timing, pins),
            Err(miss) if seed == SEEDS => return Err(miss),
            Err(Error::Unmet(miss)) => progress(&format!("{miss}; trying another placement")),
            Err(other) => return Err(other),
        }
        seed += 1;
    };

    warnings.extend(board.io_pinout(hardware)?.warnings);

    progress("packing the bitstream");
    packer.run(
        &work,
        &[chain.packer_options, &["routed.txt", "packed"]].concat(),
        "packer.log",
    )?;
    let bitstream = folder.join(chain.bitstream);
    let wiring = folder.join("slotbar-wiring.md");
    OutputFile::save(&wiring, board.wiring_page(hardware)?).map_err(output_error(&wiring))?;
    fs::rename(work.join("packed"), &bitstream).map_err(output_error(&bitstream))?;
    let logic = report
        .utilization
        .get(chain.logic_cell)
        .copied()
        .unwrap_or_default();
    Ok(Build {
        bitstream,
        wiring,
        luts: chain
            .luts
            .iter()
            .map(|&(kind, luts)| luts * cells.count(kind))
            .sum(),
        flip_flops: cells.count(chain.flip_flop),
        block_rams: cells.count(chain.block_ram),
        logic_cells: logic.used,
        logic_cells_available: logic.available,
        clocks,
        slowest_crossing_ns,
        pins,
        io,
        warnings,
    })
}

fn place(
    placer: &Tool,
    board: &Board,
    chain: &Toolchain,
    work: &Path,
    seed: u32,
) -> Result<PlacerReport, Error> {
    let seed = seed.to_string();
    let mut arguments: Vec<_> = board.chip.iter().map(String::as_str).collect();
    arguments.extend([
        "--json",
        "netlist.json",
        chain.constraints_option,
        chain.constraints_file,
    ]);
    arguments.extend([chain.routed_option, "routed.txt", "--report", "report.json"]);
    // Timing is judged from the report, so that a miss is told apart from a broken tool.
    arguments.extend([
        "--seed",
        &seed,
        "--timing-allow-fail",
        "--sdf",
        "delays.sdf",
    ]);
    if let Err(failure) = placer.run(work, &arguments, "nextpnr.log") {
        let log = fs::read_to_string(work.join("nextpnr.log")).unwrap_or_default();
        if let Some(cause) = unknown_ball(&log) {
            return Err(Error::Board(format!("{}: {cause}", board.name)));
        }
        return Err(overflow(&log).map_or(failure.into(), Error::Unmet));
    }
    read_report(&work.join("report.json"))
}

/// nextpnr's words, if its log says that the package lacks a ball.
fn unknown_ball(log: &str) -> Option<&str> {
    let phrases = [
        "which does not exist for package",
        "does not have a pin named",
    ];
    let mut errors = log.lines().filter_map(|line| line.strip_prefix("ERROR: "));
    errors.find(|error| phrases.iter().any(|phrase| error.contains(phrase)))
}

/// What the chip has too few of, by nextpnr's log.
fn overflow(log: &str) -> Option<String> {
    log.lines().find_map(|line| {
        let (kind, counts) = line.strip_prefix("Info:")?.split_once(':')?;
        let (used, rest) = counts.split_once('/')?;
        let (used, available): (u64, u64) = (
            used.trim().parse().ok()?,
            rest.split_whitespace().next()?.parse().ok()?,
        );
        (used > available).then(|| {
            format!(
                "the switch needs {used} {} and the chip has {available}",
                kind.trim()
            )
        })
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_ball_that_the_package_lacks_is_found_in_the_log() {
        for cause in [
            "IO pin 'mdc$tr_io' constrained to pin 'Z99', which does not exist for package 'CABGA381'.",
            "package does not have a pin named 'Z99' (on line 2)",
        ] {
            let log =
                format!("Info: Packing IOs..\nERROR: {cause}\nERROR: Packing design failed.\n");
            assert_eq!(super::unknown_ball(&log), Some(cause));
        }
        assert_eq!(super::unknown_ball("ERROR: Packing design failed."), None);
    }

    #[test]
    fn a_full_chip_is_found_in_the_log() {
        let log = "Info: \t ICESTORM_LC:    5000/   7680    65%\nInfo: \tICESTORM_RAM:      33/     32   103%\n";
        let expected = "the switch needs 33 ICESTORM_RAM and the chip has 32";
        assert_eq!(super::overflow(log).unwrap(), expected);
        assert_eq!(super::overflow(&log.replace("33", "32")), None);
    }
}
