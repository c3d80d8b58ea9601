//! Goes from a board that is reached over Ethernet to the next, and measures the cable between them.

use crate::connection::Connection;
use crate::error::Error;
use crate::ethernet::Session;
use crate::script::Stopwatch;
use slotbar_hdl::{PortType, Register, protocol};
use slotbar_spec::{CLOCK_NS, Nanos};

/// How long a port is waited for, beyond what the windows can hold a request and its reply up.
const SILENCE_NS: u64 = 3_000_000;

/// The exchanges whose mean is a link's delay.
const EXCHANGES: usize = 16;

/// The mean delay of a link, from the timestamps of exchanges across it. `near` is the port at which the
/// requests leave.
fn mean_delay(stamps: &[[u32; 4]], near: &PortType, far: &PortType) -> Nanos {
    let span_ns = |from: u32, to: u32| f64::from(to.wrapping_sub(from)) * CLOCK_NS as f64;
    let (first, last) = (stamps[0], stamps[stamps.len() - 1]);
    let far_rate = span_ns(first[1], last[1]) / span_ns(first[0], last[0]);
    let round_trips = stamps.iter().map(|&[left, came, answered, returned]| {
        span_ns(left, returned) - span_ns(came, answered) / far_rate
    });
    let stamping_ns = |port| protocol::arriving_ns(port) - protocol::leaving_ns(port);
    let round_trip_ns = round_trips.sum::<f64>() / stamps.len() as f64
        + (stamping_ns(near) + stamping_ns(far)) as f64;
    Nanos((round_trip_ns / 2.0).round() as i64)
}

impl Connection {
    pub(crate) fn ethernet(&mut self) -> &mut Session {
        self.session().expect("the board was found over Ethernet")
    }

    /// A bit for each port whose link is up.
    pub(crate) fn links(&mut self) -> Result<u64, Error> {
        self.read(Register::Links)
    }

    /// The board at the far end of a port's cable, if one answers. Messages call it `name`.
    pub(crate) fn neighbour(
        &mut self,
        port: usize,
        name: String,
    ) -> Result<Option<Connection>, Error> {
        let (ports, session) = (self.hardware().ports(), self.ethernet());
        let session = session.beyond((port + ports - session.ingress) % ports, name)?;
        let (mut stopwatch, mut timeout_ns) = (Stopwatch::default(), None);
        Connection::probe(session, &mut || {
            let timeout_ns = match timeout_ns {
                Some(known) => known,
                None => *timeout_ns.insert(SILENCE_NS + 4 * self.longest_wait_ns()?),
            };
            Ok(stopwatch.elapsed_ns(self)? as f64 / timeout_ns as f64)
        })
    }

    /// The delay of the link by which it is reached, with both PHYs. `near` is the port at that link's other end.
    pub(crate) fn link_delay(&mut self, near: &PortType) -> Result<Nanos, Error> {
        let stamps = (0..EXCHANGES).map(|_| self.ethernet().stamps());
        let stamps = stamps.collect::<Result<Vec<_>, _>>()?;
        let ingress = self.ethernet().ingress;
        Ok(mean_delay(
            &stamps,
            near,
            self.hardware().port_type(ingress),
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use slotbar_hdl::{MII, RMII};

    /// The far board's clock is 200 ppm fast and turns over, and it takes a millisecond to answer.
    #[test]
    fn the_clocks_rates_and_the_wait_for_a_gap_do_not_count() {
        let near = |ns: i64| (ns / 20) as u32;
        let far = |ns: i64| near(ns + ns / 5000).wrapping_sub(300_000);
        let stamps = (1..=16).map(|exchange| {
            let left_ns = exchange * 2_000_007;
            let answered_ns = left_ns + 1_000_003 + 11 * exchange;
            [
                near(left_ns - protocol::leaving_ns(&RMII)),
                far(left_ns + 612 - protocol::arriving_ns(&MII)),
                far(answered_ns - protocol::leaving_ns(&MII)),
                near(answered_ns + 612 - protocol::arriving_ns(&RMII)),
            ]
        });
        let delay = mean_delay(&stamps.collect::<Vec<_>>(), &RMII, &MII);
        assert!((delay.0 - 612).abs() <= 4, "{delay}");
    }
}
