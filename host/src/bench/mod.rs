//! Measures a switch's latency with a board that has the tester.
//!
//! The tester first sends over one plain cable, which gives the delay of two PHYs and a cable. A
//! frame through the switch passes that twice, so twice that is taken off. What is left is the time
//! between the switch's own pins, if its PHYs and the two cables are like those of the calibration.
//! Where a slotbar switch has other PHYs than the tester, their data sheets give the difference.
//!
//! [`measure`] is for a tester beside a switch, on a board with four ports. [`lone`] has the same for one that
//! runs alone.

mod correction;
pub mod lone;
mod results;
mod run;
mod table;
mod wait;

use crate::connection::Connection;
use crate::error::Error;
use correction::{EGRESS, INGRESS};
pub use results::{Bin, Colour, Point, Results};
pub use run::LARGEST_BYTES;
use run::{RECEIVER, Run, SENDER};
use slotbar_hdl::Register;
use slotbar_spec::Port;
use slotbar_spec::frame::MIN_FRAME_BYTES;
use table::Table;
use wait::{await_links, wait};

/// The switch that is measured.
pub enum Subject<'a> {
    /// The two-port switch on the tester's own board.
    Own,
    /// A second slotbar board. Its table is replaced.
    Slotbar(&'a mut Connection),
    /// Any other switch. Only best-effort frames are sent.
    Other,
}

/// How the cables must be for the next step. The tester sends on port 2 and receives on port 3.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cabling {
    /// Port 2 to port 3.
    Calibration,
    /// Port 2 to port 0, and port 1 to port 3.
    Own,
    /// Ports 2, 3 and 0 to the second board's ports 0, 1 and 2.
    Slotbar,
    /// Ports 2 and 3 to two ports of the other switch.
    Other,
}

/// What to measure.
#[derive(Clone, Debug)]
pub struct Sweep {
    /// The frames of each point.
    pub frames: usize,
    /// Even lengths, from 64 to [`LARGEST_BYTES`].
    pub sizes: Vec<u32>,
    /// Shares of the line rate for the load, from 0 to 1.
    pub loads: Vec<f64>,
}

impl Sweep {
    /// The size and the load of each of its points of one colour.
    fn points(&self) -> impl Iterator<Item = (u32, f64)> {
        self.sizes
            .iter()
            .flat_map(|&bytes| self.loads.iter().map(move |&load| (bytes, load)))
    }

    /// The frames of the calibration.
    fn calibration_frames(&self) -> usize {
        self.frames.max(100)
    }
}

/// The mean delay of two PHYs and the plain cable, from the paths of the calibration.
fn calibration_ns(paths: &[Option<i64>]) -> Result<f64, Error> {
    let returned: Vec<_> = paths.iter().flatten().collect();
    if returned.len() < paths.len() {
        return Err(Error::Bench(format!(
            "only {} of {} frames came back over the plain cable; check it, and the wires of the tester's ports",
            returned.len(),
            paths.len()
        )));
    }
    Ok(returned.iter().copied().sum::<i64>() as f64 / returned.len() as f64)
}

/// Gives a board a table with the bench's window, or with none, as the grandmaster or following port 0.
fn load(board: &mut Connection, arrive_ns: Option<u64>, follows: bool) -> Result<(), Error> {
    let table = Table {
        window: arrive_ns.map(|at_ns| (INGRESS, EGRESS, at_ns)),
        upstream: follows.then_some(0),
        follower: (board.hardware().ports() > 2).then_some(2),
    };
    table.load(board)
}

/// Runs the whole procedure. `recable` returns once the cables are as it is told, and `progress` is
/// given each point as it is done. The tables of the boards are left as the bench needed them.
///
/// Each port is taken to have the default PHY of its interface. [`measure_with`] is told the PHYs.
pub fn measure(
    tester: &mut Connection,
    subject: Subject,
    sweep: &Sweep,
    recable: &mut dyn FnMut(Cabling) -> Result<(), Error>,
    progress: &mut dyn FnMut(&Point),
) -> Result<Results, Error> {
    measure_with(tester, subject, &[], sweep, recable, progress)
}

/// The same as [`measure`], for boards that were built from a switch with these `ports`.
pub fn measure_with(
    tester: &mut Connection,
    mut subject: Subject,
    ports: &[Port],
    sweep: &Sweep,
    recable: &mut dyn FnMut(Cabling) -> Result<(), Error>,
    progress: &mut dyn FnMut(&Point),
) -> Result<Results, Error> {
    if tester.hardware().is_lone_tester() {
        let cause = format!(
            "the tester at {} runs alone, so it has no ports 2 and 3",
            tester.name()
        );
        return Err(Error::Unsuited(cause));
    }
    if !tester.hardware().has_tester() {
        let cause = format!(
            "the board at {} has no tester; flash it with the bitstream of `slotbar build --tester`",
            tester.name()
        );
        return Err(Error::Unsuited(cause));
    }
    let (cabling, cabled): (_, &[_]) = match &subject {
        Subject::Own => (Cabling::Own, &[0, 1, 2, 3]),
        Subject::Slotbar(board) if board.hardware().ports() < 3 => {
            return Err(Error::Unsuited(format!(
                "the switch at {} needs a third port, for the time",
                board.name()
            )));
        }
        Subject::Slotbar(_) => (Cabling::Slotbar, &[0, 2, 3]),
        Subject::Other => (Cabling::Other, &[2, 3]),
    };
    let switch = match &subject {
        Subject::Own => Some(tester.hardware()),
        Subject::Slotbar(board) => Some(board.hardware()),
        Subject::Other => None,
    };
    let phy_correction_ns = switch.map_or(0, |switch| {
        correction::ns(&tester.hardware(), &switch, ports)
    });
    load(tester, None, false)?;
    recable(Cabling::Calibration)?;
    await_links(tester, &[SENDER, RECEIVER])?;
    let plain_ns = calibration_ns(
        &Run::free(MIN_FRAME_BYTES, 0.0).paths_ns(tester, sweep.calibration_frames())?,
    )?;

    recable(cabling)?;
    await_links(tester, cabled)?;
    let mut points = Vec::new();
    for colour in [Colour::Red, Colour::Green] {
        let arrive_ns = (colour == Colour::Red).then(|| Run::arrival_ns(plain_ns));
        match &mut subject {
            Subject::Own => load(tester, arrive_ns, false)?,
            Subject::Slotbar(board) => {
                await_links(board, &[0, 1, 2])?;
                load(board, arrive_ns, false)?;
                load(tester, None, true)?;
                let unlocked = |locked| {
                    (locked == 0)
                        .then(|| "the tester gets no time from the second board".to_owned())
                };
                wait(tester, |tester| {
                    Ok(unlocked(tester.read(Register::Locked)?))
                })?;
            }
            Subject::Other if colour == Colour::Red => continue,
            Subject::Other => {}
        }
        // One frame the other way teaches the switch where the frames are to go.
        Run::free(MIN_FRAME_BYTES, 0.0)
            .reversed()
            .paths_ns(tester, 1)?;
        for (bytes, load) in sweep.points() {
            let paths = Run::of(colour, bytes, load).paths_ns(tester, sweep.frames)?;
            let latencies = paths
                .into_iter()
                .flatten()
                .map(|path_ns| path_ns - (2.0 * plain_ns).round() as i64 - phy_correction_ns);
            points.push(Point::new(
                colour,
                bytes,
                load,
                sweep.frames,
                latencies.collect(),
            ));
            points.last().into_iter().for_each(&mut *progress);
        }
    }
    Ok(Results {
        calibration_ns: plain_ns.round() as i64,
        phy_correction_ns,
        points,
    })
}
