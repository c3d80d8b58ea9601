//! Linux's own network stack and ptp4l, through a virtual board's TAP interfaces. Everything runs in
//! network namespaces that the test makes.

use crate::board::Boards;
use crate::namespace::namespaces;
use crate::{Folder, checkout, is_installed, run};
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

const NETWORK: &str = "cycle = '250us'
switch = [{ name = 'sw' }]
device = [{ name = 'plc' }, { name = 'drive' }, { name = 'a', kind = 'standard' }, { name = 'b', kind = 'standard' }]
link = [{ ends = ['plc', 'sw:0'] }, { ends = ['drive', 'sw:1'] }, { ends = ['a', 'sw:2'] }, { ends = ['b', 'sw:3'] }]
stream = [{ name = 'out', from = 'plc', to = 'all' }, { name = 'back', from = 'drive', to = 'plc' }]";

const ECHO: &str = "import socket
server = socket.create_server(('10.0.0.2', 5000))
server.settimeout(120)
print('listening', flush=True)
peer = server.accept()[0]
while data := peer.recv(65536):
    peer.sendall(data)";

const SEND: &str = "import random, socket
data = random.randbytes(60000)
peer = socket.create_connection(('10.0.0.2', 5000), 120)
peer.sendall(data)
peer.shutdown(socket.SHUT_WR)
print(peer.makefile('rb').read() == data)";

/// It never touches this machine's clock, and a TAP interface has no hardware timestamps.
const PTP4L: &str =
    "ptp4l -m -q -i tapa --free_running 1 --time_stamping software --uds_address socket -f";

#[test]
fn ping_tcp_and_ptp4l_work_through_the_board_while_streams_run() {
    let Some([home, a, b]) = namespaces(["board", "a", "b"]) else {
        return;
    };
    if !["ping", "ptp4l"].into_iter().all(is_installed) {
        return;
    }
    let Some(root) = checkout() else { return };
    let folder = Folder::new();
    std::fs::write(folder.path("network.toml"), NETWORK).unwrap();
    // The namespace has no way out, so the tools must be installed before.
    assert_eq!(
        folder
            .run("board network.toml --board hx8k --time 10us")
            .status,
        0
    );
    let mut command = home.command("env");
    command
        .arg(env!("CARGO_BIN_EXE_slotbar"))
        .current_dir(folder.path(""));
    command.args("board network.toml --tap a=tapa --tap b=tapb".split(' '));
    let boards = Boards::start(command, 1);
    for (namespace, tap, address) in [(&a, "tapa", "10.0.0.1"), (&b, "tapb", "10.0.0.2")] {
        home.run(&format!("ip link set {tap} netns {}", namespace.0));
        namespace.run(&format!("ip address add {address}/24 dev {tap}"));
        namespace.run(&format!("ip link set {tap} mtu 1518 up"));
    }
    // These are the longest green frames, of 1536 bytes.
    let pinged = a.run("ping -c 3 -s 1490 -M do -W 60 10.0.0.2");
    assert!(pinged.contains("3 received"), "{pinged}");

    let mut echo = b
        .command("python3 -c")
        .arg(ECHO)
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    assert!(
        BufReader::new(echo.stdout.take().unwrap())
            .lines()
            .next()
            .is_some()
    );
    let sent = run(a.command("python3 -c").arg(SEND));
    assert_eq!(sent.stdout, "True\n", "{}", sent.stderr);
    assert!(echo.wait().unwrap().success());

    let mut ptp4l = a.command(&format!("timeout 300 {PTP4L}"));
    let ptp4l = ptp4l
        .arg(root.join("linuxptp/static-follower.cfg"))
        .current_dir(folder.path(""))
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    // It has an offset only once it has taken a peer delay, a Sync and its Follow_Up.
    let accepted = (0..240).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(500));
        let mut pmc = a.command("pmc -u -b 0 -t 1 -s socket -i");
        let answer = run(pmc
            .arg(folder.path("asker"))
            .arg("GET CURRENT_DATA_SET")
            .current_dir(folder.path("")));
        let mut offsets = answer
            .stdout
            .lines()
            .filter_map(|line| line.trim().strip_prefix("offsetFromMaster"));
        offsets.any(|offset| offset.trim() != "0.0")
    });
    run(Command::new("sh").args(["-c", &format!("kill {}", ptp4l.id())]));
    let said = String::from_utf8(ptp4l.wait_with_output().unwrap().stdout).unwrap();
    assert!(accepted && !said.contains("bad message"), "{said}");
    boards.finish_whole();
}
