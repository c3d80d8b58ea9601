//! `slotbar io`

mod setting;
mod view;

use crate::failure::{Failure, Status};
use crate::print;
use setting::Setting;
use signal_hook::consts::{SIGINT, SIGTERM};
use slotbar_io::{Controller, ProcessImage, sole_controller};
use slotbar_plan::{Nanos, Network};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use view::View;

/// The outputs outlast two lost frames in a row.
const SENDS_PER_STALE: u32 = 4;

/// How often a wait looks at whether the run is over.
const TICK: Duration = Duration::from_millis(50);

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("lasting").args(["set", "watch"]).multiple(true)))]
pub struct Arguments {
    /// The network file
    net: PathBuf,
    /// The network interface that has the device's cable
    #[arg(long, value_name = "IF")]
    interface: String,
    /// The device to act as. Default: the one standard device that has streams with data
    #[arg(long, value_name = "NAME")]
    device: Option<String>,
    /// Keep sending these bytes, first byte first, to a device, a group or a stream. Other outputs are zero
    #[arg(long, value_name = "NAME=HEX")]
    set: Vec<Setting>,
    /// Print each change of an input, until interrupted
    #[arg(long)]
    watch: bool,
    /// Stop after this long [default: when interrupted]
    #[arg(long, value_parser = duration, requires = "lasting")]
    time: Option<Duration>,
    /// How often to send [default: a quarter of the device's `stale`]
    #[arg(long, value_name = "TIME", value_parser = duration, requires = "set")]
    interval: Option<Duration>,
    /// A stream counts as silent after this long with no frame
    #[arg(long, value_name = "TIME", value_parser = duration, default_value = "5s")]
    timeout: Duration,
    /// Print one JSON object at the end, or with --watch one line for each change
    #[arg(long)]
    json: bool,
}

fn duration(text: &str) -> Result<Duration, String> {
    match text.parse()? {
        Nanos(0) => Err("it must be above 0".into()),
        Nanos(ns) => Ok(Duration::from_nanos(ns as u64)),
    }
}

fn shown(time: Duration) -> Nanos {
    Nanos(time.as_nanos() as i64)
}

/// How long a run lasts.
struct Run {
    began: Instant,
    time: Duration,
    stopped: Arc<AtomicBool>,
}

impl Run {
    fn start(time: Duration) -> Self {
        let stopped = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            // A second signal ends the program even if its output is blocked.
            let _ = signal_hook::flag::register_conditional_default(signal, Arc::clone(&stopped));
            let _ = signal_hook::flag::register(signal, Arc::clone(&stopped));
        }
        Self {
            began: Instant::now(),
            time,
            stopped,
        }
    }

    fn stop(&self) {
        self.stopped.store(true, Ordering::Relaxed);
    }

    /// For how long to wait next, unless it is over.
    fn tick(&self) -> Option<Duration> {
        let left = self.time.checked_sub(self.began.elapsed())?;
        (!self.stopped.load(Ordering::Relaxed)).then_some(left.min(TICK))
    }
}

/// The device's image, with its outputs set.
fn image(arguments: &Arguments) -> Result<ProcessImage, Failure> {
    let network = Network::load(&arguments.net)?;
    let device = match &arguments.device {
        Some(name) => name,
        None => sole_controller(&network).map_err(|cause| {
            Failure::new(
                Status::BadInput,
                format!("--device is not given, and {cause}"),
            )
        })?,
    };
    let mut image = ProcessImage::new(&network, device)?;
    for setting in &arguments.set {
        image.set(&setting.name, &setting.value)?;
    }
    if arguments.set.is_empty() && image.inputs().next().is_none() {
        let cause = format!("{device} listens to no stream with data; --set sends its outputs");
        return Err(Failure::new(Status::BadInput, cause));
    }
    Ok(image)
}

/// Sends the outputs until the run is over. It sends no zeros at the end: those would be valid
/// setpoints, whereas the switch's own zeros come with `io_valid` low.
fn refresh(arguments: &Arguments, mut sender: Controller, run: &Run) -> Result<(), Failure> {
    let stale = sender.image().stale();
    let interval = arguments.interval.unwrap_or(stale / SENDS_PER_STALE);
    let end = arguments.time.map(|time| format!("for {}", shown(time)));
    print::note(format_args!(
        "sending every {} {}; the outputs fall to zero once the last frame is stale",
        shown(interval),
        end.unwrap_or("until interrupted".into())
    ));
    if interval >= stale {
        print::warnings(&[format!(
            "frames are stale after {}, so at this interval a real board's outputs fall between two frames",
            shown(stale)
        )]);
    }
    let mut due = Instant::now();
    while let Some(tick) = run.tick() {
        if Instant::now() >= due {
            due = Instant::now() + interval;
            sender.send()?;
        }
        std::thread::sleep(tick.min(due.duration_since(Instant::now())));
    }
    Ok(())
}

/// Why the inputs are incomplete, if a stream has had no frame.
fn silence(arguments: &Arguments, image: &ProcessImage) -> Option<String> {
    let unheard = image.inputs().filter(|input| input.age.is_none());
    let mut streams: Vec<_> = unheard.map(|input| input.stream).collect();
    streams.dedup();
    (!streams.is_empty()).then(|| {
        format!(
            "no frame of {} has come on {}; check the cable, and with `slotbar status` that the boards \
             have lock and run this file's plan",
            streams.join(", "),
            arguments.interface
        )
    })
}

/// Receives and shows the inputs until the run is over, or if it is not `lasting` until all have come.
fn listen(
    arguments: &Arguments,
    mut listener: Controller,
    run: &Run,
    lasting: bool,
) -> Result<(), Failure> {
    let follows = arguments.watch || (lasting && !arguments.json);
    let mut view = View::new(listener.image(), arguments.timeout, arguments.json);
    let mut warning_due = lasting;
    while let Some(tick) = run.tick() {
        listener.receive_one(tick)?;
        let image = listener.image();
        if follows && !view.print_changes(image)? {
            return Ok(());
        }
        if !lasting && image.inputs().all(|input| input.age.is_some()) {
            break;
        }
        if warning_due && run.began.elapsed() > arguments.timeout {
            print::warnings(silence(arguments, image).as_slice());
            warning_due = false;
        }
    }
    let image = listener.image();
    let silence = silence(arguments, image);
    if !follows && (silence.is_none() || image.inputs().any(|input| input.age.is_some())) {
        view.print_all(image)?;
    }
    silence.map_or(Ok(()), |cause| Err(Failure::new(Status::Tool, cause)))
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let (image, sends) = (image(arguments)?, !arguments.set.is_empty());
    let open = || Controller::with_image(image.clone(), &arguments.interface);
    let (listener, sender) = (open()?, sends.then(open).transpose()?);
    let lasting = sends || arguments.watch;
    let run = &Run::start(match lasting {
        true => arguments.time.unwrap_or(Duration::MAX),
        false => arguments.timeout,
    });
    let ended = |outcome: Result<(), Failure>| {
        run.stop();
        outcome
    };
    std::thread::scope(|scope| {
        // On a thread of their own, the outputs never wait for a slow terminal.
        let sending = sender.map(|it| scope.spawn(move || ended(refresh(arguments, it, run))));
        let listened = ended(listen(arguments, listener, run, lasting));
        let sent = sending.and_then(|thread| thread.join().ok());
        sent.unwrap_or(Ok(())).and(listened)
    })
}
