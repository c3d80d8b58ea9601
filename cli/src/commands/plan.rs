//! `slotbar plan`

use crate::failure::Failure;
use crate::print;
use crate::project::Project;
use slotbar_plan::{Network, Plan};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The network file
    net: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let project = Project::open(&arguments.net)?;
    if arguments.json {
        print::json(&project.plan)
    } else {
        print::text(&lines(&project.network, &project.plan))
    }
}

fn lines(network: &Network, plan: &Plan) -> Vec<String> {
    let mut lines = vec![format!(
        "cycle {}, span {}, lower bound {}",
        plan.cycle, plan.span, plan.lower_bound
    )];
    if !plan.streams.is_empty() {
        lines.push("\nstream\tbytes\tevery\tsend\tlatency\tjitter".into());
    }
    for (stream, planned) in network.streams.iter().zip(&plan.streams) {
        lines.push(format!(
            "{}\t{}\t{}\t{}\t{}\t{}",
            stream.name,
            stream.bytes,
            stream.every,
            planned.send,
            planned.latency,
            planned.latency - planned.latency_min
        ));
    }
    for switch in &plan.switches {
        if let Some(port) = switch.upstream {
            lines.push(format!(
                "\n{} takes its time from port {port}, to within {}",
                switch.name, switch.sync_error
            ));
        }
        if !switch.windows.is_empty() {
            lines.push(format!(
                "\n{} window\tin\tout\tarrives\topens\tcloses",
                switch.name
            ));
        }
        for window in &switch.windows {
            let egress: Vec<_> = window.egress.iter().map(usize::to_string).collect();
            lines.push(format!(
                "{}\t{}\t{}\t{}\t{}\t{}",
                window.stream,
                window.ingress,
                egress.join(","),
                window.arrive,
                window.open,
                window.close
            ));
        }
        lines.push(format!(
            "\n{} egress\ttable entries\tgreen\tlargest green frame",
            switch.name
        ));
        for (number, port) in switch.ports.iter().enumerate() {
            lines.push(format!(
                "{number}\t{}\t{:.1} %\t{} bytes",
                port.table_entries,
                100.0 * port.green_share,
                port.largest_green_bytes
            ));
        }
    }
    lines
}
