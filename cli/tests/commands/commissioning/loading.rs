//! Loads that are cut off, whose frames are lost, repeated and late, or that share the cables with a flood.

use super::*;
use slotbar_hdl::Register;
use slotbar_host::Status;
use slotbar_plan::Nanos;
use std::net::Shutdown;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

type Frames = Vec<Vec<u8>>;

/// The cable to the first board, which one manager after another is plugged into.
struct Cable {
    far: UnixDatagram,
    near: Arc<Mutex<UnixDatagram>>,
}

/// Hands each frame from `socket` to `take`, for as long as that goes on. None says that there has been no frame.
fn listen(socket: &UnixDatagram, mut take: impl FnMut(Option<&[u8]>) -> bool + Send + 'static) {
    let (socket, mut bytes) = (socket.try_clone().unwrap(), [0; 2000]);
    socket
        .set_read_timeout(Some(Duration::from_millis(200)))
        .unwrap();
    std::thread::spawn(
        move || while take(socket.recv(&mut bytes).ok().map(|length| &bytes[..length])) {},
    );
}

impl Cable {
    fn new(far: UnixDatagram) -> Self {
        let near = Arc::new(Mutex::new(UnixDatagram::unbound().unwrap()));
        let plugged = Arc::downgrade(&near);
        listen(&far, move |frame| {
            let near = plugged.upgrade();
            near.map(|near| frame.map(|frame| near.lock().unwrap().send(frame)))
                .is_some()
        });
        Self { far, near }
    }

    /// `fault` turns each of this manager's frames into those that arrive, and says whether it is cut off then.
    fn plug_in(
        &self,
        mut fault: impl FnMut(&[u8]) -> (Frames, bool) + Send + 'static,
    ) -> Interface {
        let (own, near) = UnixDatagram::pair().unwrap();
        let (far, end, cable) = (
            self.far.try_clone().unwrap(),
            near.try_clone().unwrap(),
            Arc::downgrade(&self.near),
        );
        listen(&near, move |frame| {
            let (frames, is_cut) = frame.map(&mut fault).unwrap_or_default();
            if is_cut {
                end.shutdown(Shutdown::Both).unwrap();
            }
            frames.iter().for_each(|frame| drop(far.send(frame)));
            !is_cut && cable.strong_count() > 0
        });
        *self.near.lock().unwrap() = near;
        interface(own)
    }

    fn healthy(&self) -> Interface {
        self.plug_in(|frame| (vec![frame.to_vec()], false))
    }
}

/// Whether a frame's only command writes this value to `script_state`.
fn sets_state(frame: &[u8], value: u8) -> bool {
    let [high, low] = Register::ScriptState.address().to_be_bytes();
    frame
        .windows(8)
        .any(|bytes| bytes == [0x80, 1, high, low, 0, value, 0, 0])
}

fn statuses(interface: &Interface) -> Vec<Status> {
    let mut survey = Survey::take(interface, &network(PAIR)).unwrap();
    slotbar_host::statuses(survey.boards.iter_mut().map(|(_, board)| board)).unwrap()
}

fn await_lock(boards: &BlankBoards, interface: &Interface) {
    while !statuses(interface).iter().all(|status| status.locked) {
        assert!(boards.now() < Nanos(2_000_000_000));
        boards.wait(Nanos(5_000_000));
    }
}

/// Runs a load that is cut off at the first frame for which `is_last` holds. That frame arrives after `delay`,
/// and after `rest` more this gives each board's cycle and bank.
fn cut_load(
    (boards, cable): (&BlankBoards, &Cable),
    mut is_last: impl FnMut(&[u8]) -> bool + Send + 'static,
    [delay, rest]: [i64; 2],
) -> Vec<(u64, u16)> {
    let (hold, held) = std::sync::mpsc::channel();
    let pc = cable.plug_in(move |frame| match is_last(frame) {
        true if delay > 0 => (Vec::new(), hold.send(frame.to_vec()).is_ok()),
        is_last => (vec![frame.to_vec()], is_last),
    });
    assert!(load(&pc, PAIR).is_err());
    boards.wait(Nanos(delay));
    held.try_iter()
        .for_each(|frame| assert!(cable.far.send(&frame).is_ok()));
    boards.wait(Nanos(rest));
    Vec::from_iter(
        statuses(&cable.healthy())
            .iter()
            .map(|status| (status.cycle_ns, status.bank)),
    )
}

#[test]
fn a_load_that_is_cut_off_leaves_all_boards_on_one_plan() {
    const MS: i64 = 1_000_000;
    let (boards, [socket]) = blank_boards(PAIR, &Options::default(), ["pc"]);
    let cable = Cable::new(socket);
    let (all, staging, commit) = (
        (&boards, &cable),
        |frame: &[u8]| sets_state(frame, 1),
        |frame: &[u8]| sets_state(frame, 2),
    );

    // These restart the boards: while the tables are written, with one board staged, and just after the commit,
    // which only the first board gets.
    let mut numbers = 1..;
    assert_eq!(
        cut_load(all, move |_| numbers.next() == Some(24), [0, 0]),
        [(0, 0); 2]
    );
    assert_eq!(cut_load(all, staging, [0, 2 * MS]), [(0, 0); 2]);
    assert_eq!(cut_load(all, commit, [0, 2 * MS]), [(250_000, 1); 2]);

    // These swap. A commit that comes late does nothing.
    await_lock(&boards, &cable.healthy());
    assert_eq!(cut_load(all, commit, [15 * MS, 20 * MS]), [(250_000, 1); 2]);
    assert_eq!(cut_load(all, commit, [0, 35 * MS]), [(250_000, 0); 2]);
    assert!(
        statuses(&cable.healthy())
            .iter()
            .all(|status| status.locked && status.lock_losses == 0)
    );

    // No board is told to pass the commit on, and the second one's own is turned into another staging.
    let pc = cable.plug_in(move |frame| {
        let is_far_commit = commit(frame) && frame[17] >> 5 != 0;
        let mut frame = frame.to_vec();
        let mut change = |register: Register, value| {
            let address = register.address().to_be_bytes();
            let command = frame
                .windows(4)
                .position(|it| it[0] & 0xC0 == 0x80 && it[2..] == address);
            command
                .into_iter()
                .for_each(|place| frame[place + 5] = value);
        };
        change(Register::CommitPorts, 0);
        if is_far_commit {
            change(Register::ScriptState, 1);
        }
        (vec![frame], false)
    });
    let changes = load(&pc, PAIR).unwrap();
    assert!(matches!(changes[0], Change::SwappedAtNs(_)), "{changes:?}");
    assert_eq!(
        changes[1],
        Change::Restarted("it missed the moment of the swap".into())
    );
    assert!(statuses(&pc).iter().all(|status| status.bank == 1));
}

#[test]
fn frames_that_are_lost_repeated_or_replayed_change_nothing_and_a_board_that_lost_power_is_told() {
    let (boards, [socket]) = blank_boards(PAIR, &Options::default(), ["pc"]);
    let cable = Cable::new(socket);
    let all = Arc::new(Mutex::new(Frames::new()));
    let sent = Arc::clone(&all);
    let pc = cable.plug_in(move |frame| {
        let (mut sent, frame) = (sent.lock().unwrap(), frame.to_vec());
        sent.push(frame.clone());
        let frames = match sent.len() % 7 {
            0 => vec![],
            2 => vec![frame.clone(), frame],
            4 => vec![frame, sent[sent.len() / 2].clone()],
            _ => vec![frame],
        };
        (frames, false)
    });
    let changes = load(&pc, PAIR).unwrap();
    assert_eq!(changes, vec![Change::Restarted("it was blank".into()); 2]);
    let pc = cable.healthy();
    load(&pc, &PAIR.replace("250us", "400us")).unwrap();
    for frame in all.lock().unwrap().iter() {
        cable.far.send(frame).unwrap();
        boards.wait(Nanos(50_000));
    }
    assert!(
        statuses(&pc)
            .iter()
            .map(|status| (status.cycle_ns, status.bank))
            .eq([(400_000, 0); 2])
    );

    boards.power_cycle(NodeId(1)).unwrap();
    let mut survey = Survey::take(&pc, &network(PAIR)).unwrap();
    let numbers = slotbar_host::load_numbers(survey.boards.iter_mut().map(|(_, board)| board));
    assert!(matches!(numbers.unwrap()[..], [Some(_), None]));
}

/// Both directions of every cable carry a stream and more best-effort frames than fit beside it.
#[test]
fn in_the_shortest_cycle_under_full_green_load_a_swap_costs_no_scheduled_frame() {
    let text = "cycle = '31.25us'\nmanager = 'pc'
        switch = [{name = 'sw', count = 2, fragmentation = false}]
        device = [{name = 'pc', kind = 'standard'}, {name = 'irt', count = 2}, {name = 'host', count = 2, kind = 'standard'}]
        link = [{ends = ['pc', 'sw1:0']}, {ends = ['sw1:1', 'sw2:0']}, {ends = ['irt1', 'sw1:2']}, {ends = ['irt2', 'sw2:2']},
            {ends = ['host1', 'sw1:3']}, {ends = ['host2', 'sw2:3']}]
        stream = [{name = 'out', from = 'irt1', to = ['irt2', 'pc'], bytes = 200}, {name = 'back', from = 'irt2', to = 'irt1', bytes = 200}]
        traffic = [{from = 'host1', to = 'all', bytes = 64}, {from = 'host2', to = 'all', bytes = 64}]";
    let network = network(text);
    let plan = slotbar_plan::plan(&network).unwrap();
    let (boards, [socket]) = sockets(&network, ["pc"]);
    let (pc, stop, (ready, is_ready)) = (
        interface(socket),
        AtomicBool::new(false),
        std::sync::mpsc::channel(),
    );
    let (report, outcome) = std::thread::scope(|scope| {
        let serve = || {
            slotbar_sim::serve(
                &network,
                &plan,
                &Options::default(),
                &boards,
                &stop,
                move |_| ready.send(()).unwrap(),
            )
        };
        let running = scope.spawn(serve);
        let outcome = is_ready.recv().map(|()| load(&pc, text));
        stop.store(true, Ordering::Relaxed);
        (running.join().unwrap().unwrap(), outcome.unwrap())
    });
    let changes = outcome.unwrap();
    assert!(
        matches!(changes[0], Change::SwappedAtNs(_)) && changes[0] == changes[1],
        "{changes:?}"
    );
    assert!(
        report
            .streams
            .iter()
            .all(|stream| stream.sent > 100 && stream.kept_its_plan()),
        "{:?}",
        report.streams
    );
    assert!(
        report
            .drops
            .iter()
            .any(|drop| drop.reason == "tx_queue_full")
    );
}

#[test]
fn over_serial_ports_too_the_boards_commit_together() {
    let (boards, [socket]) = blank_boards(PAIR, &Options::default(), ["pc"]);
    let ports = format!(
        "--port sw1={} --port sw2={}",
        boards.terminals()[0],
        boards.terminals()[1]
    );
    let run = crate::networks::folder_with(PAIR).run(&format!("load network.toml {ports}"));
    assert!(
        run.status == 0 && !run.stderr.contains("one by one"),
        "{}",
        run.stderr
    );
    assert!(
        statuses(&interface(socket))
            .iter()
            .map(|status| (status.cycle_ns, status.bank))
            .eq([(250_000, 1); 2])
    );
}
