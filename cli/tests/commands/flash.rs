//! `slotbar flash` with a stand-in for openFPGALoader, and board files.

use crate::errors::assert_fails;
use crate::{Folder, checkout, run};
use std::fs;
use std::os::unix::fs::symlink;

#[test]
fn flash_hands_the_right_bitstream_to_the_loader() {
    let folder = Folder::new();
    fs::create_dir(folder.path("out")).unwrap();
    fs::write(
        folder.path("out/slotbar.bit"),
        b"\xFF\0Part\0\xFF\xFF\xFF\xBD\xB3",
    )
    .unwrap();
    let flash = |arguments: &str| {
        run(folder
            .slotbar(&format!("flash {arguments}"))
            .env("PATH", folder.path("")))
    };
    assert_fails(
        flash("out --board ulx3s"),
        3,
        &["apt-get install openfpgaloader"],
    );
    let loader = folder.path("openFPGALoader");
    symlink("/bin/echo", &loader).unwrap();
    let file = folder.path("out/slotbar.bit").canonicalize().unwrap();
    for (arguments, expected) in [
        (
            "out --board ulx3s-12f",
            format!("-b ulx3s {}\n", file.display()),
        ),
        (
            "out/slotbar.bit --board colorlight-i5 --permanent",
            format!(
                "-b colorlight-i5 {} -f --verify --unprotect-flash\n",
                file.display()
            ),
        ),
        (
            "out --board colorlight-5a-75b --cable ft232 --permanent",
            format!(
                "-b colorlight {} -c ft232 -f --verify --unprotect-flash\n",
                file.display()
            ),
        ),
        (
            "out --board ulx3s --permanent",
            format!("-b ulx3s {} -f --verify\n", file.display()),
        ),
    ] {
        let run = flash(arguments);
        assert_eq!((run.status, run.stderr), (0, expected));
    }
    assert_fails(
        flash("out --board colorlight-5a-75e-v7.1"),
        2,
        &["no JTAG cable", "--cable"],
    );
    assert_fails(
        flash("out --board hx8k"),
        2,
        &["slotbar.bin", "slotbar build"],
    );
    assert_fails(
        flash("out/slotbar.bit --board hx8k"),
        2,
        &["no bitstream for the FPGA of hx8k"],
    );
    fs::remove_file(&loader).unwrap();
    symlink("/bin/false", &loader).unwrap();
    assert_fails(flash("out --board ulx3s"), 3, &["openFPGALoader failed"]);
}

/// The stand-in says what openFPGALoader says, and exits with 0 as that does on an iCE40.
#[test]
fn a_failed_write_is_status_3_though_the_loader_exits_with_0() {
    let folder = Folder::new();
    fs::write(folder.path("slotbar.bin"), b"\x7E\xAA\x99\x7E").unwrap();
    // The shell takes the word after `-b` as the name of its script.
    symlink("/bin/sh", folder.path("openFPGALoader")).unwrap();
    let written = "echo \"$2 $3\"; printf 'Writing: [==] 100.00%%\\nDone\\nVerifying write\\n'";
    for (rest, complaint) in [
        ("printf 'Done\\nWait for CDONE DONE\\n'", None),
        (
            "printf 'Fail\\nVerification failed at 256\\n' >&2",
            Some("Verification failed at 256"),
        ),
        (
            "printf 'Fail\\nFailed to read flash\\n' >&2",
            Some("Failed to read flash"),
        ),
        (
            "echo 'Error: block protection is set' >&2",
            Some("Error: block protection is set"),
        ),
        (
            "printf 'Wait for CDONE '; echo FAIL >&2",
            Some("Wait for CDONE FAIL"),
        ),
        ("printf 'Done\\nReset and Wait for CDONE:\\nDone\\n'", None),
        (
            "printf 'Done\\nReset and Wait for CDONE:\\n'; echo Fail >&2",
            Some("Reset and Wait for CDONE: Fail"),
        ),
    ] {
        fs::write(folder.path("ice40_generic"), format!("{written}; {rest}")).unwrap();
        let run = run(folder
            .slotbar("flash . --board hx8k")
            .env("PATH", folder.path("")));
        assert!(run.stderr.starts_with("-f --verify\n"), "{}", run.stderr);
        match complaint {
            Some(line) => assert_fails(run, 3, &[&format!("openFPGALoader failed (\"{line}\")")]),
            None => assert_eq!(run.status, 0, "{}", run.stderr),
        }
    }
}

#[test]
fn a_data_pin_on_ball_t3_is_refused_before_any_tool_runs_and_another_pin_is_not() {
    let (folder, good) = (
        Folder::new(),
        include_str!("../../../boards/data/colorlight-i5.toml"),
    );
    for (ball, status, words) in [
        ("\"K20\"", 2, ["p0_txd0 needs a register", "ball T3"]),
        ("\"M18\"", 2, ["p0_rxd0 needs a register", "ball T3"]),
        ("\"E6\"", 3, ["yosys", "not found"]),
    ] {
        fs::write(folder.path("mine.toml"), good.replacen(ball, "\"T3\"", 1)).unwrap();
        let mut build = folder.slotbar("build network.toml --board mine.toml -o out");
        build
            .env("SLOTBAR_TOOLS", "path")
            .env("PATH", folder.path(""));
        assert_fails(run(&mut build), status, &words);
    }
}

#[test]
fn a_faulty_board_file_is_refused_with_its_cause() {
    let Some(root) = checkout() else { return };
    let (folder, good) = (
        Folder::new(),
        fs::read_to_string(root.join("boards/data/hx8k.toml")).unwrap(),
    );
    for (old, new, cause) in [
        ("\"G15\"", "\"G16\"", "both on ball G16"),
        ("\"G15\"", "\"G 15\"", "not the name of a ball"),
        ("mhz = 12", "mhz = 27", "cannot make exactly 50 MHz"),
        ("txd1 =", "txd2 =", "no signal \"txd2\""),
        ("txd1 =", "# txd1 =", "port 0 lacks \"txd1\""),
        (
            "txd1 =",
            "spare.txd2 = { ball = 'A3' }\ntxd1 =",
            "no signal \"txd2\"",
        ),
        (
            "ball = \"G15",
            "bal = \"G15",
            "port 0 has a faulty pin: unknown field `bal`",
        ),
        (
            "txd1 =",
            "spare.txd0 = { ball = 'A 3' }\ntxd1 =",
            "spare pins of [[rmii]], \"A 3\" of p0_txd0",
        ),
        (
            "supply =",
            "constants.a = { ball = 'G15', level = 'low' }\nsupply =",
            "constant_a and p0_crs_dv are both on",
        ),
        (
            "supply =",
            "constants.a = { ball = 'A3', level = 'pull-down' }\nsupply =",
            "no pull-down",
        ),
        (
            "supply =",
            "constants.a = { ball = 'A3', level = 'on' }\nsupply =",
            "`pull-up`",
        ),
        (
            "supply =",
            "constants.a-b = { ball = 'A3', level = 'low' }\nsupply =",
            "letters, digits",
        ),
        ("[[rmii]]", "[[rmi]]", "unknown field `rmi`"),
        ("uart_tx", "uart_txd", "unknown field `uart_txd`"),
        ("format = 1", "format = 2\nnew = 1", "reads format 1 only"),
    ] {
        fs::write(folder.path("mine.toml"), good.replacen(old, new, 1)).unwrap();
        assert_fails(
            folder.run("build network.toml --board mine.toml -o out"),
            2,
            &["mine.toml", cause],
        );
    }
}
