//! Measures a switch with a tester that runs alone on a board with two ports.
//!
//! A measurement takes both of the tester's ports, so a computer that reaches it over Ethernet has to be
//! unplugged meanwhile. The tester therefore runs each measurement as a script, which waits for the cables to be
//! moved and keeps the results. Its *near* port is the one that the computer is cabled to, and its *far* port
//! the other. Over a serial line they are ports 0 and 1.
//!
//! A slotbar switch keeps one table throughout. Red frames go from the near port to the far one, and green
//! frames the other way, where they meet neither a window nor the switch's Syncs.

use super::correction::pair_ns;
use super::run::Run;
use super::table::Table;
use super::{Colour, Point, Results, Sweep, calibration_ns};
use crate::connection::Connection;
use crate::error::Error;
use crate::script::{self, Script, Stopwatch};
use slotbar_hdl::Register;
use slotbar_hdl::protocol::ScriptState;
use slotbar_hdl::tester::BATCH;
use slotbar_spec::frame::MIN_FRAME_BYTES;
use slotbar_spec::{Nanos, Port};

/// More than the tester takes to lock to a switch's time.
const LOCK_NS: u64 = 70_000_000;

/// How long a link may take to come up, and a script beyond its own time.
const TIMEOUT_NS: u64 = 8_000_000_000;

/// The switch that is measured.
#[non_exhaustive]
pub enum Subject<'a> {
    /// A slotbar board at the tester's far port, which is reached through the tester. Its table is replaced.
    Behind,
    /// A slotbar board on a serial port. Its table is replaced.
    Slotbar(&'a mut Connection),
    /// Any other switch. Only best-effort frames are sent.
    Other,
}

/// How the cables must be for the next step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cabling {
    /// The tester's two ports to each other.
    Calibration,
    /// The computer to the tester's near port, and its far port to the switch.
    Computer,
    /// The tester's far port to the switch, and its near port to another port of that. If the switch is a slotbar
    /// board, that is the port `ingress`, and the far port's cable is in `egress`.
    Measurement {
        /// Those two ports.
        ingress_and_egress: Option<[usize; 2]>,
    },
}

/// Whoever moves the cables.
pub trait Operator {
    /// Returns once the cables are so, and their links have had time to come up.
    fn recable(&mut self, cabling: Cabling) -> Result<(), Error>;

    /// Returns when the boards have run for so much longer.
    fn wait(&mut self, time: Nanos);

    /// How long after its links have come up a switch forwards.
    fn settling(&self) -> Nanos;
}

struct Bench<'a> {
    tester: &'a mut Connection,
    operator: &'a mut dyn Operator,
    near: usize,
}

/// A script, with what is needed to understand its results.
#[derive(Clone, Default)]
struct Round {
    script: Script,
    /// For each batch: the place of its run among all, and those of its results in the script.
    batches: Vec<(usize, Vec<usize>)>,
    duration_ns: u64,
    /// The ends of its waits, each with what it means if the script is still before that.
    waits: Vec<(usize, &'static str)>,
}

impl Bench<'_> {
    fn is_unplugged(&mut self) -> bool {
        self.tester.session().is_some()
    }

    /// A script that waits for the cables, and for the time if it `needs_lock`.
    fn round(&mut self, needs_lock: bool) -> Round {
        let settling_ns = self.operator.settling().0 as u64;
        let mut round = Round {
            duration_ns: settling_ns,
            ..Round::default()
        };
        if self.is_unplugged() {
            round.script.wait(Register::Links, 1 << self.near, 0);
            round.waits.push((
                round.script.position(),
                "the tester's cable to this computer was not pulled",
            ));
        }
        round.script.wait(Register::Links, 3, 3);
        round.waits.push((
            round.script.position(),
            "the tester's two ports did not both have a link",
        ));
        round.script.pause(settling_ns);
        if needs_lock {
            round.script.wait(Register::Locked, 1, 1);
            round.waits.push((
                round.script.position(),
                "the tester got no time from the switch",
            ));
            round.duration_ns += LOCK_NS;
        }
        round
    }

    /// Has the tester run a script with these cables.
    fn perform(&mut self, round: &Round, cabling: Cabling) -> Result<(), Error> {
        let is_unplugged = self.is_unplugged();
        if !is_unplugged {
            self.operator.recable(cabling)?;
        }
        self.tester.stage(&round.script, 0, 0)?;
        self.tester
            .write(&[(Register::CommitWindow, u16::MAX.into())])?;
        self.tester.commit()?;
        if is_unplugged {
            self.operator.recable(cabling)?;
            self.operator.wait(Nanos(round.duration_ns as i64));
            self.operator.recable(Cabling::Computer)?;
        }
        let mut stopwatch = Stopwatch::default();
        while !self.tester.progress()?.is(ScriptState::Finished) {
            if is_unplugged || stopwatch.elapsed_ns(self.tester)? > round.duration_ns + TIMEOUT_NS {
                let position = self.tester.read(Register::ScriptPosition)? as usize;
                self.stop()?;
                let wait = round.waits.iter().find(|(end, _)| position < *end);
                let cause = wait.map_or(
                    "the cables were moved before the tester had finished",
                    |wait| wait.1,
                );
                return Err(Error::Bench(format!("{cause}; run the bench again")));
            }
        }
        Ok(())
    }

    /// Ends whatever an earlier bench has left running.
    fn stop(&mut self) -> Result<(), Error> {
        self.tester.write(&[
            (Register::ScriptState, ScriptState::Idle as u64),
            (Register::TesterMode, 0),
        ])
    }

    /// Sends so many frames of each run, from the near port unless it is reversed, and gives their paths. What
    /// one script cannot hold takes further rounds.
    fn paths_ns(
        &mut self,
        runs: &[(Run, usize)],
        cabling: Cabling,
        needs_lock: bool,
    ) -> Result<Vec<Vec<Option<i64>>>, Error> {
        let oriented = |&(run, _): &(Run, usize)| if self.near == 0 { run } else { run.reversed() };
        let oriented: Vec<_> = runs.iter().map(oriented).collect();
        let mut rounds = vec![self.round(needs_lock)];
        for (number, &(_, frames)) in runs.iter().enumerate() {
            for count in (0..frames)
                .step_by(BATCH)
                .map(|sent| BATCH.min(frames - sent))
            {
                let mut longer = rounds[rounds.len() - 1].script.clone();
                oriented[number].add_to(&mut longer, count);
                if !longer.fits(self.tester) {
                    rounds.push(self.round(needs_lock));
                }
                let round = rounds.last_mut().expect("there is a first round");
                let (places, duration_ns) = oriented[number].add_to(&mut round.script, count);
                round.batches.push((number, places));
                round.duration_ns += duration_ns;
            }
        }
        let (ports, mut paths) = (
            [0, 1].map(|port| self.tester.hardware().port_type(port)),
            vec![Vec::new(); runs.len()],
        );
        for round in rounds {
            self.perform(&round, cabling)?;
            for (number, places) in round.batches {
                let results = self
                    .tester
                    .read_words(places.into_iter().map(script::address))?;
                paths[number].extend(
                    results
                        .into_iter()
                        .map(|result| oriented[number].path_ns(ports, result)),
                );
            }
        }
        Ok(paths)
    }

    /// The slotbar board at the tester's far port.
    fn board_behind(&mut self) -> Result<Connection, Error> {
        if !self.is_unplugged() {
            let cause = "over a serial line the tester leads to no other board; give that board's serial port";
            return Err(Error::Unsuited(cause.into()));
        }
        self.tester.neighbour(1 - self.near, "the board behind the tester".into())?.ok_or_else(|| {
            Error::Bench("no slotbar board answers at the tester's other port; check the cable, and that the board is blank".into())
        })
    }
}

/// Runs the whole procedure. `ports` are those of the switch that the boards were built from, if that is known.
/// The tables of the boards are left as the bench needed them.
pub fn measure(
    tester: &mut Connection,
    subject: Subject,
    ports: &[Port],
    sweep: &Sweep,
    operator: &mut dyn Operator,
) -> Result<Results, Error> {
    let hardware = tester.hardware();
    if !hardware.is_lone_tester() {
        return Err(Error::Unsuited(format!(
            "the board at {} is no tester that runs alone; flash it with the bitstream of `slotbar build --blank --tester`",
            tester.name()
        )));
    }
    let near = tester.session().map_or(0, |session| session.ingress);
    let (far, mut bench) = (
        1 - near,
        Bench {
            tester,
            operator,
            near,
        },
    );
    bench.stop()?;
    Table::default().load(bench.tester)?;
    let plain = Run::free(MIN_FRAME_BYTES, 0.0);
    let plain_ns = calibration_ns(
        &bench.paths_ns(
            &[(plain, sweep.calibration_frames())],
            Cabling::Calibration,
            false,
        )?[0],
    )?;

    let mut behind;
    let switch = match subject {
        Subject::Behind => {
            behind = bench.board_behind()?;
            Some(&mut behind)
        }
        Subject::Slotbar(board) => Some(board),
        Subject::Other => None,
    };
    // What is taken off the paths of the red frames and of the green ones, beside the calibration.
    let (mut ingress_and_egress, mut corrections_ns) = (None, [0, 0]);
    if let Some(board) = switch {
        let egress = board.session().map_or(1, |session| session.ingress);
        let ingress = usize::from(egress == 0);
        let window = Some((ingress, egress, Run::arrival_ns(plain_ns)));
        Table {
            window,
            upstream: None,
            follower: Some(egress),
        }
        .load(board)?;
        Table {
            upstream: Some(far),
            ..Table::default()
        }
        .load(bench.tester)?;
        let own_ns = |sender, receiver| {
            pair_ns(&hardware, ports, sender, receiver) - 2 * pair_ns(&hardware, ports, near, far)
        };
        corrections_ns = [
            own_ns(near, far) + pair_ns(&board.hardware(), ports, egress, ingress),
            own_ns(far, near) + pair_ns(&board.hardware(), ports, ingress, egress),
        ];
        ingress_and_egress = Some([ingress, egress]);
    }

    let is_slotbar = ingress_and_egress.is_some();
    let colours = [Colour::Red, Colour::Green]
        .into_iter()
        .skip(usize::from(!is_slotbar));
    let points: Vec<_> = colours
        .flat_map(|colour| {
            sweep
                .points()
                .map(move |(bytes, load)| (colour, bytes, load))
        })
        .collect();
    let runs = points.iter().map(
        |&(colour, bytes, load)| match Run::of(colour, bytes, load) {
            run if is_slotbar && colour == Colour::Green => (run.reversed(), sweep.frames),
            run => (run, sweep.frames),
        },
    );
    // A first frame from where the green frames are to go teaches the switch that.
    let teaching = if is_slotbar { plain } else { plain.reversed() };
    let runs: Vec<_> = [(teaching, 1)].into_iter().chain(runs).collect();
    let paths = bench.paths_ns(
        &runs,
        Cabling::Measurement { ingress_and_egress },
        is_slotbar,
    )?;
    let points = points
        .into_iter()
        .zip(&paths[1..])
        .map(|((colour, bytes, load), paths)| {
            let outside_ns = (2.0 * plain_ns).round() as i64
                + corrections_ns[usize::from(colour == Colour::Green)];
            Point::new(
                colour,
                bytes,
                load,
                sweep.frames,
                paths
                    .iter()
                    .flatten()
                    .map(|path_ns| path_ns - outside_ns)
                    .collect(),
            )
        });
    Ok(Results {
        calibration_ns: plain_ns.round() as i64,
        phy_correction_ns: corrections_ns[0],
        points: points.collect(),
    })
}
