//! The figures of lines of drives, from the template of `init --template drives`.

use crate::Outcome;
use slotbar_plan::{Nanos, Network};
use slotbar_sim::{DelayReport, Options, Report, StreamReport};
use std::path::Path;
use std::time::Instant;

const TEMPLATE: &str = include_str!("../../src/commands/drives.toml");

const TIME: Nanos = Nanos(3_000_000);

/// A device at the line's far end, and more best-effort frames each way than the gaps hold.
const GREEN_TRAFFIC: &str = "
[[device]]\nname = 'hmi'\nkind = 'standard'
[[chain]]\nthrough = ['LAST', 'hmi']
[[traffic]]\nfrom = 'plc'\nto = 'hmi'\nbytes = 128
[[traffic]]\nfrom = 'hmi'\nto = 'plc'\nbytes = 128
";

struct Line {
    drives: usize,
    /// Of each drive, each way.
    bytes: usize,
    cycle: &'static str,
    has_traffic: bool,
}

/// The smallest comes first, so that none finds memory that an earlier one has left.
#[rustfmt::skip]
const LINES: [Line; 3] = [
    Line { drives: 8, bytes: 8, cycle: "31.25us", has_traffic: true },
    Line { drives: 70, bytes: 12, cycle: "90us", has_traffic: false },
    Line { drives: 100, bytes: 8, cycle: "90us", has_traffic: false },
];

impl Line {
    fn name(&self) -> String {
        format!("drives-{}", self.drives)
    }

    fn network(&self) -> Outcome<Network> {
        let mut text = TEMPLATE.to_owned();
        for (old, new) in [
            ("count = 100", format!("count = {}", self.drives)),
            ("data = 8", format!("data = {}", self.bytes)),
            ("cycle = \"90us\"", format!("cycle = '{}'", self.cycle)),
        ] {
            if !text.contains(old) {
                return Err(format!("the template has no {old}").into());
            }
            text = text.replace(old, &new);
        }
        if self.has_traffic {
            text += &GREEN_TRAFFIC.replace("LAST", &format!("drive{}", self.drives));
        }
        Ok(Network::parse(&text, Path::new("drives.toml"))?)
    }

    /// Prints its row, and says whether it kept its plan.
    fn run(&self) -> Outcome<bool> {
        let network = self.network()?;
        let plan = slotbar_plan::plan(&network)?;
        let mut options = Options::default();
        (options.time, options.seed) = (Some(TIME), 1);
        // This resets the peak of the process's memory.
        std::fs::write("/proc/self/clear_refs", "5")?;
        // The first progress comes when the models are compiled.
        let mut began = None;
        let report = slotbar_sim::simulate(&network, &plan, &options, &mut |_| {
            began.get_or_insert_with(Instant::now);
        })?;
        let seconds = began.map_or(0, |began| began.elapsed().as_secs());
        println!(
            "| {} x {} bytes | {} | {} | {seconds} s | {} MiB |",
            self.drives,
            self.bytes,
            plan.cycle,
            cells(&report).join(" | "),
            peak_kib()? / 1024
        );
        let mut followers = report.sync.followers.iter();
        Ok(report.streams.iter().all(StreamReport::kept_its_plan)
            && followers.all(|it| it.max_offset <= it.planned_offset && it.lock_losses == 0))
    }
}

fn peak_kib() -> Outcome<u64> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    let number = line.and_then(|line| line.split_whitespace().next());
    Ok(number.ok_or("the kernel gives no peak memory")?.parse()?)
}

fn cells(report: &Report) -> [String; 7] {
    let streams = || report.streams.iter();
    let fields = |count: fn(&StreamReport) -> Option<u64>| streams().filter_map(count).sum::<u64>();
    let longest = |delay: fn(&StreamReport) -> Option<DelayReport>| {
        let longest = streams().filter_map(delay).max_by_key(|delay| delay.max);
        longest.map_or("-".into(), |it| format!("{} ({})", it.max, it.planned))
    };
    let rates = report.traffic.iter().map(|traffic| traffic.mbit_s);
    let (right, sent) = (fields(|it| it.fields_right), fields(|it| it.fields_sent));
    [
        format!("{right} of {sent}"),
        (report.sync.output_skew).map_or("-".into(), |skew| skew.to_string()),
        report.sync.max_offset.to_string(),
        longest(|stream| stream.input_latency),
        longest(|stream| stream.output_latency),
        longest(|stream| stream.held.as_ref()?.output_age),
        (rates.reduce(f64::min)).map_or("-".into(), |rate| format!("{rate:.1}")),
    ]
}

/// Whether `name` is that of the table, or of one of its lines.
pub fn has(name: &str) -> bool {
    name == "drives" || LINES.iter().any(|line| line.name() == name)
}

/// Prints what `name` stands for. The plan's figures are in brackets.
pub fn print(name: &str) -> Outcome<()> {
    println!(
        "| line | cycle | fields right | output skew | off the grandmaster | sample to controller | launch to \
         output | controller to output | green Mbit/s | wall time | peak memory |\n{}|",
        "|---".repeat(11)
    );
    let mut is_kept = true;
    for line in LINES
        .iter()
        .filter(|it| name == "drives" || name == it.name())
    {
        is_kept &= line.run()?;
    }
    is_kept
        .then_some(())
        .ok_or("a line did not keep its plan".into())
}
