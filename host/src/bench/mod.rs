//! Measures a switch's latency with a board that has the tester.
//!
//! The tester first sends over one plain cable, which gives the delay of two PHYs and a cable. A
//! frame through the switch passes that twice, so twice that is taken off. What is left is the time
//! between the switch's own pins, if its PHYs and the two cables are like those of the calibration.

mod results;
mod run;

use crate::{Connection, Error, status};
pub use results::{Bin, Colour, Point, Results};
use run::{Run, WINDOW_CYCLE_NS};
use slotbar_hdl::{Hardware, Image, LinkState, Register, Schedule, Window};

/// How long links and lock are waited for, by the tester's clock.
const PATIENCE_NS: u64 = 8_000_000_000;

/// How much earlier or later than reckoned a frame may reach its window.
const TOLERANCE_NS: u64 = 1000;

/// The longest frame that the tester sends.
pub const LARGEST_BYTES: u32 = 1518;

/// The switch that is measured.
pub enum Subject<'a> {
    /// The two-port switch on the tester's own board.
    Own,
    /// A second slotbar board. Its table is replaced.
    Slotbar(&'a mut Connection),
    /// Any other switch. Only ordinary frames are sent.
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

/// Waits until `condition` gives no reason to wait, for some seconds of the board's time.
fn wait(
    board: &mut Connection,
    mut condition: impl FnMut(&mut Connection) -> Result<Option<String>, Error>,
) -> Result<(), Error> {
    let began_ns = board.read(Register::Time)?;
    while let Some(reason) = condition(board)? {
        if board.read(Register::Time)?.wrapping_sub(began_ns) > PATIENCE_NS {
            return Err(Error::Bench(reason));
        }
    }
    Ok(())
}

fn await_links(board: &mut Connection, ports: &[usize]) -> Result<(), Error> {
    wait(board, |board| {
        let states = board.link_states()?;
        let down = ports.iter().find(|&&port| states[port] != LinkState::Up);
        Ok(down.map(|&port| {
            format!(
                "port {port} of {} is off: {}",
                board.name(),
                status::describe(states[port]).1
            )
        }))
    })
}

/// Gives a board a table with the bench's window, or with none, as a master or following port 0.
fn load(board: &mut Connection, arrive_ns: Option<u64>, follows: bool) -> Result<(), Error> {
    let hardware: Hardware = board.hardware();
    let mut schedule = Schedule::new(WINDOW_CYCLE_NS);
    schedule.margin_ns = Some(TOLERANCE_NS);
    schedule.windows.extend(
        arrive_ns.map(|at_ns| Window::new(0, vec![1], at_ns, TOLERANCE_NS, LARGEST_BYTES, 1)),
    );
    // With no PHY latency stated, the PHYs count as cable, which is the same both ways.
    schedule.sync.address = [0x02, b'S', b'T', 0, 1, u8::from(follows)];
    schedule.sync.upstream = follows.then_some(0);
    schedule.sync.followers = (2..hardware.ports().min(3)).collect();
    let image =
        Image::new(&hardware, &schedule).map_err(|cause| Error::Unsuited(cause.to_string()))?;
    crate::load(&mut [(board, &image)]).map(drop)
}

/// Runs the whole procedure. `recable` returns once the cables are as it is told, and `progress` is
/// given each point as it is done. The tables of the boards are left as the bench needed them.
pub fn measure(
    tester: &mut Connection,
    mut subject: Subject,
    sweep: &Sweep,
    recable: &mut dyn FnMut(Cabling) -> Result<(), Error>,
    progress: &mut dyn FnMut(&Point),
) -> Result<Results, Error> {
    if !tester.hardware().has_tester() {
        let cause = format!(
            "the board at {} has no tester; flash it with the bitstream of `slotbar build --tester`",
            tester.name()
        );
        return Err(Error::Unsuited(cause));
    }
    let (cabling, ports): (_, &[_]) = match &subject {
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
    load(tester, None, false)?;
    recable(Cabling::Calibration)?;
    await_links(tester, &[2, 3])?;
    let plain = Run::free(64, 0.0).paths_ns(tester, sweep.frames.max(100))?;
    let returned: Vec<_> = plain.iter().flatten().collect();
    if returned.len() < plain.len() {
        return Err(Error::Bench(format!(
            "only {} of {} frames came back over the plain cable; check it, and the wires of ports 2 and 3",
            returned.len(),
            plain.len()
        )));
    }
    let plain_ns = returned.iter().copied().sum::<i64>() as f64 / returned.len() as f64;

    recable(cabling)?;
    await_links(tester, ports)?;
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
        Run::free(64, 0.0).reversed().paths_ns(tester, 1)?;
        for (&bytes, &load) in sweep
            .sizes
            .iter()
            .flat_map(|bytes| sweep.loads.iter().map(move |load| (bytes, load)))
        {
            let run = if colour == Colour::Red {
                Run::windowed(bytes, load)
            } else {
                Run::free(bytes, load)
            };
            let paths = run.paths_ns(tester, sweep.frames)?;
            let latencies = paths
                .into_iter()
                .flatten()
                .map(|path_ns| path_ns - (2.0 * plain_ns).round() as i64);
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
        points,
    })
}
