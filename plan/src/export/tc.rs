//! The `tc` lines for a Linux sender.
//!
//! taprio runs in txtime-assist mode: it checks a stream's launch time against the gates, and gives
//! each best-effort frame a launch time in a gate of its own. etf sorts each queue by those times,
//! and the card keeps them.

use super::gates::Gates;
use super::holds;
use super::sendings::{Sending, sendings};
use crate::ids::NodeId;
use crate::network::{DeviceKind, Network, Stream};
use crate::result::Plan;
use slotbar_spec::frame::{
    FCS_BYTES, MAX_UNTAGGED_BYTES, MIN_FRAME_BYTES, OVERHEAD_BYTES, SYNC_MESSAGE_BYTES,
};

/// The streams' socket priority. `IP_TOS` and unprivileged sockets give up to 6, and the kernel
/// gives 7 to its own control messages, such as IGMP's.
const PRIORITY: usize = 8;

/// What an untagged frame has besides its MTU.
const HEADER_AND_FCS_BYTES: u32 = 18;

/// The longest gPTP message that a follower sends.
const PEER_DELAY_BYTES: u32 = 72;

/// How long before its launch time etf hands a frame to the card.
const DELTA_NS: u32 = 200_000;

/// How far ahead taprio starts to look for a best-effort frame's time. It must exceed the delta.
const TXTIME_DELAY_NS: u32 = DELTA_NS + 100_000;

/// Shell lines that keep a Linux device's best-effort frames out of the times of its streams.
pub fn tc_lines(
    network: &Network,
    plan: &Plan,
    device: &str,
    interface: &str,
) -> Result<String, String> {
    let node = sender(network, device)?;
    if !(1..16).contains(&interface.len())
        || !interface
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "._-".contains(c))
    {
        return Err(format!(
            "\"{interface}\" is not the name of a network interface"
        ));
    }
    let mut own = sendings(network, plan);
    own.retain(|sending| sending.device == node);
    let gates = gates(network, plan, node, &own)?;
    Ok(comments(device, &own, &gates) + &commands(interface, &gates))
}

fn sender(network: &Network, name: &str) -> Result<NodeId, String> {
    let node = network.nodes.iter().position(|node| node.name == name);
    let is_launched = |stream: &Stream| {
        network.launcher(stream).is_some() && stream.senders().any(|sender| Some(sender.0) == node)
    };
    if network.streams.iter().any(is_launched) {
        return Err(format!(
            "{name} needs no tc lines, as its switch launches its frames at their times"
        ));
    }
    let found = node.and_then(|node| Some((NodeId(node), network.device(NodeId(node))?.kind)));
    match found {
        None => Err(format!("no device is named \"{name}\"")),
        Some((_, DeviceKind::Polled)) => Err(format!(
            "{name} is a polled device, which has no clock to send by"
        )),
        Some((node, _)) => Ok(node),
    }
}

fn gates(network: &Network, plan: &Plan, device: NodeId, own: &[Sending]) -> Result<Gates, String> {
    let name = &network.node(device).name;
    if own.is_empty() {
        return Err(format!("{name} sends no stream"));
    }
    let holds = holds::of_device(network, plan, device, own);
    let frames: Vec<_> = own.iter().map(holds::tight).collect();
    let gates = Gates::best(&holds, &frames, plan.cycle).ok_or(format!(
        "the frames of {name} leave no moment at which taprio's schedule can start again; \
         lengthen the cycle"
    ))?;
    let message_bytes = match network.master {
        None => 0,
        Some(master) if master == device => SYNC_MESSAGE_BYTES,
        Some(_) => PEER_DELAY_BYTES,
    };
    if gates.largest_bytes() < message_bytes {
        return Err(format!(
            "taprio's schedule for {name} has no gate for its own gPTP messages of {message_bytes} \
             bytes, so it would drop them; lengthen the cycle"
        ));
    }
    Ok(gates)
}

fn comments(device: &str, own: &[Sending], gates: &Gates) -> String {
    let mut text = format!(
        "# For {device}. Run these as root, once the link is up and CLOCK_TAI keeps the network's time.\n\
         # A kernel has run such lines under emulation, without \"offload\". No real card has.\n\
         # Send with SO_PRIORITY {PRIORITY}, and with SO_TXTIME on CLOCK_TAI:\n"
    );
    for sending in own {
        text += &format!(
            "#   {}: {} bytes to {}, at {} + n * {} ns\n",
            sending.name, sending.bytes, sending.address, sending.launch.0, sending.period.0
        );
    }
    match gates.largest_bytes() {
        0 => {
            text +=
                "# WARNING: no best-effort frame fits between the streams, so all are dropped.\n"
        }
        bytes @ ..MAX_UNTAGGED_BYTES => {
            text += &format!(
                "# WARNING: best-effort frames of more than {bytes} bytes (an MTU of {}) fit no gate, and are dropped.\n",
                bytes - HEADER_AND_FCS_BYTES
            );
        }
        _ => {}
    }
    text
}

/// Class 0 is best effort, and class 1 the streams.
fn entries(gates: &Gates) -> String {
    let entry = |class: u8, length| format!("    sched-entry S {:02x} {length} \\\n", 1 << class);
    let (mut text, mut time) = (String::new(), 0);
    for gate in &gates.best_effort {
        text += &entry(1, gate.start - time);
        text += &entry(0, gate.end - gate.start);
        time = gate.end;
    }
    if time < gates.period {
        text += &entry(1, gates.period - time);
    }
    text
}

/// - taprio counts the overhead of a GSO packet's segments once at most, so TCP must make none.
/// - Neither qdisc can be changed in place, so the old ones go first.
/// - The size table has a slot for each length, so that it rounds none up.
/// - The streams have queue 0, which an i210 serves first. Their etf checks the socket, so that it
///   drops a frame that has their priority but no launch time.
fn commands(interface: &str, gates: &Gates) -> String {
    // The kernel's length of a frame leaves out the FCS.
    let (overhead, shortest) = (OVERHEAD_BYTES + FCS_BYTES, OVERHEAD_BYTES + MIN_FRAME_BYTES);
    let classes = (0..16).map(|priority| if priority == PRIORITY { "1" } else { "0" });
    let map = classes.collect::<Vec<_>>().join(" ");
    let (base, entries) = (gates.base, entries(gates));
    let (replace, etf) = (
        format!("tc qdisc replace dev {interface} parent"),
        format!("etf clockid CLOCK_TAI delta {DELTA_NS} offload"),
    );
    format!(
        "ip link set dev {interface} gso_max_segs 1\n\
         tc qdisc del dev {interface} root 2>/dev/null || true\n\
         {replace} root handle 100 stab overhead {overhead} mpu {shortest} mtu 2047 tsize 2048 taprio \\\n    \
         num_tc 2 map {map} queues 1@1 1@0 base-time {base} \\\n{entries}    \
         flags 0x1 txtime-delay {TXTIME_DELAY_NS} clockid CLOCK_TAI\n\
         {replace} 100:1 {etf}\n\
         {replace} 100:2 {etf} skip_sock_check\n"
    )
}
