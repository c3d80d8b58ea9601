//! Loads that are cut off, whose frames are lost, repeated and late, or that share the cables with a flood.

use super::*;
use slotbar_hdl::Register;
use slotbar_host::Status;
use slotbar_plan::Nanos;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

type Frames = Vec<Vec<u8>>;
type Fault = Box<dyn FnMut(Vec<u8>) -> Frames + Send>;

/// A cable from the manager, which turns each of its frames into those that its fault gives.
struct Cable {
    fault: Arc<Mutex<Fault>>,
    far: UnixDatagram,
}

impl Cable {
    fn new(far: UnixDatagram) -> (Self, Interface) {
        let (own, near) = UnixDatagram::pair().unwrap();
        let fault: Arc<Mutex<Fault>> = Arc::new(Mutex::new(Box::new(|frame| vec![frame])));
        for (from, to, is_faulty) in [(&near, &far, true), (&far, &near, false)] {
            let (from, to, fault) = (
                from.try_clone().unwrap(),
                to.try_clone().unwrap(),
                Arc::downgrade(&fault),
            );
            from.set_read_timeout(Some(Duration::from_millis(200)))
                .unwrap();
            std::thread::spawn(move || {
                let mut bytes = [0; 2000];
                while let (received, Some(fault)) = (from.recv(&mut bytes), fault.upgrade()) {
                    let Ok(frame) = received.map(|length| bytes[..length].to_vec()) else {
                        continue;
                    };
                    let frames = if is_faulty {
                        fault.lock().unwrap()(frame)
                    } else {
                        vec![frame]
                    };
                    frames.iter().for_each(|frame| drop(to.send(frame)));
                }
            });
        }
        (Self { fault, far }, interface(own))
    }

    fn set(&self, fault: impl FnMut(Vec<u8>) -> Frames + Send + 'static) {
        *self.fault.lock().unwrap() = Box::new(fault);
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

/// Runs a load whose cable is cut at the first frame for which `is_last` holds, or just after it. Every frame
/// that is cut off comes 30 ms late. It gives each board's cycle and bank after that.
fn cut_load(
    (boards, cable, pc): (&BlankBoards, &Cable, &Interface),
    text: &str,
    mut is_last: impl FnMut(&[u8]) -> bool + Send + 'static,
    passes_it: bool,
) -> Vec<(u64, u16)> {
    let held = Arc::new(Mutex::new(None::<Frames>));
    let holding = Arc::clone(&held);
    cable.set(move |frame| match &mut *holding.lock().unwrap() {
        Some(held) => {
            held.push(frame);
            Vec::new()
        }
        held if is_last(&frame) => {
            *held = Some(Vec::from_iter((!passes_it).then(|| frame.clone())));
            Vec::from_iter(passes_it.then_some(frame))
        }
        _ => vec![frame],
    });
    let cut_at = std::thread::scope(|scope| {
        let loading = scope.spawn(|| load(pc, text));
        while held.lock().unwrap().is_none() {
            assert!(!loading.is_finished(), "{:?}", loading.join());
            std::thread::sleep(Duration::from_millis(10));
        }
        let cut_at = boards.now();
        assert!(loading.join().unwrap().is_err());
        cut_at
    });
    boards.wait(cut_at + Nanos(30_000_000) - boards.now());
    for frame in held.lock().unwrap().take().unwrap() {
        cable.far.send(&frame).unwrap();
    }
    cable.set(|frame| vec![frame]);
    boards.wait(Nanos(3_000_000));
    Vec::from_iter(
        statuses(pc)
            .iter()
            .map(|status| (status.cycle_ns, status.bank)),
    )
}

#[test]
fn a_load_that_is_cut_off_leaves_all_boards_on_one_plan() {
    let (boards, [socket]) = blank_boards(PAIR, &Options::default(), ["pc"]);
    let (cable, pc) = Cable::new(socket);
    let all = (&boards, &cable, &pc);
    let (staging, commit) = (
        |frame: &[u8]| sets_state(frame, 1),
        |frame: &[u8]| sets_state(frame, 2),
    );

    // These restart the boards: with one of them staged, and just after the commit, which only the first gets.
    assert_eq!(cut_load(all, PAIR, staging, true), [(0, 0); 2]);
    assert_eq!(cut_load(all, PAIR, commit, true), [(250_000, 1); 2]);

    // These swap. A commit that comes late does nothing.
    await_lock(&boards, &pc);
    assert_eq!(cut_load(all, PAIR, commit, false), [(250_000, 1); 2]);
    assert_eq!(cut_load(all, PAIR, commit, true), [(250_000, 0); 2]);
    assert!(
        statuses(&pc)
            .iter()
            .all(|status| status.locked && status.lock_losses == 0)
    );
}

#[test]
fn frames_that_are_lost_repeated_or_replayed_change_nothing_and_a_board_that_lost_power_is_told() {
    let (boards, [socket]) = blank_boards(PAIR, &Options::default(), ["pc"]);
    let (cable, pc) = Cable::new(socket);
    let all = Arc::new(Mutex::new(Frames::new()));
    let sent = Arc::clone(&all);
    cable.set(move |frame| {
        let mut sent = sent.lock().unwrap();
        sent.push(frame.clone());
        match sent.len() % 7 {
            0 => vec![],
            2 => vec![frame.clone(), frame],
            4 => vec![frame, sent[sent.len() / 2].clone()],
            _ => vec![frame],
        }
    });
    let changes = load(&pc, PAIR).unwrap();
    assert_eq!(changes, vec![Change::Restarted("it was blank".into()); 2]);
    cable.set(|frame| vec![frame]);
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
    assert_eq!(
        slotbar_host::unloaded(survey.boards.iter_mut().map(|(_, board)| board)).unwrap(),
        [false, true]
    );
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
        traffic = [{from = 'host1', bytes = 64}, {from = 'host2', bytes = 64}]";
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
