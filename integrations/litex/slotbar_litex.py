"""A slotbar switch as a LiteX module. The program slotbar must be on PATH."""

import re
import shutil
import subprocess
from pathlib import Path
from types import SimpleNamespace

from litex.build.generic_platform import GenericPlatform  # type: ignore[import-untyped]
from litex.gen import LiteXModule  # type: ignore[import-untyped]
from litex.soc.integration.soc import SoC, SoCRegion  # type: ignore[import-untyped]
from litex.soc.interconnect import wishbone  # type: ignore[import-untyped]
from migen import ClockSignal, If, Instance, Record, ResetSignal, Signal  # type: ignore[import-untyped]
from migen.genlib.cdc import MultiReg  # type: ignore[import-untyped]

CLOCK_HZ = 50e6

# What LiteX's board files call a PHY's pins, where that differs from the switch's name for them.
PAD_NAMES = {"rxd": "rx_data", "txd": "tx_data", "rx_clk": "rx", "tx_clk": "tx"}
# The pins of a port that do not lead to its PHY's data interface.
OTHER_PORT_PINS = re.compile(r"link_up|ingress_red|egress_phase|mac_\w+")
# The pins that some boards do not wire.
OPTIONAL_PINS = ("rx_er", "tx_er")

# What a Wishbone master holds steady during an access.
ACCESS = ("adr", "dat_w", "sel", "we")

PIN = re.compile(r"^\s*(input|output) +wire (?:\[(\d+):0\] )?(\w+)", re.MULTILINE)
CLOCK = re.compile(r"^create_clock -name (\w+) -period (\d+)", re.MULTILINE)


class SlotbarError(Exception):
    """The switch cannot be exported or connected as asked."""


class BusDevice(LiteXModule):  # type: ignore[misc]
    """A switch's bus device in `sys`: the Wishbone slave `bus`, and the interrupt `ev.irq`."""

    BYTES = 0x1000

    def __init__(self, pins: dict[str, Signal], clock_domain: str) -> None:
        self.bus = wishbone.Interface(data_width=32, address_width=32, addressing="word")
        # LiteX looks for a module's interrupt here. The device has its own registers for it.
        self.ev = SimpleNamespace(irq=Signal(name="slotbar_device_irq"))
        if clock_domain == "sys":
            self.comb += [pins[f"wb_{name}"].eq(getattr(self.bus, name)) for name in (*ACCESS, "cyc", "stb")]
            self.comb += [self.bus.dat_r.eq(pins["wb_dat_r"]), self.bus.ack.eq(pins["wb_ack"])]
            self.comb += self.ev.irq.eq(pins["irq"])
        else:
            self._cross(pins, clock_domain)

    def _cross(self, pins: dict[str, Signal], clock_domain: str) -> None:
        """Passes each access by a four-phase handshake. Its words stand still while they cross."""
        request, request_there, done, done_here = Signal(), Signal(), Signal(), Signal()
        irq, awaited, answered, read = Signal(), Signal(), Signal(), Signal(32)
        self.specials += [
            MultiReg(request, request_there, clock_domain),
            MultiReg(done, done_here),
            MultiReg(irq, self.ev.irq),
        ]
        strobe = self.bus.cyc & self.bus.stb
        self.sync += [
            answered.eq(0),
            If(~strobe, awaited.eq(0)),
            If(
                strobe & ~request & ~done_here,
                *(pins[f"wb_{name}"].eq(getattr(self.bus, name)) for name in ACCESS),
                request.eq(1),
                awaited.eq(1),
            ),
            If(request & done_here, request.eq(0), answered.eq(awaited & strobe), self.bus.dat_r.eq(read)),
        ]
        self.comb += self.bus.ack.eq(answered & strobe)
        self.comb += [pins[name].eq(request_there & ~done) for name in ("wb_cyc", "wb_stb")]
        there = getattr(self.sync, clock_domain)
        there += [
            irq.eq(pins["irq"]),
            If(pins["wb_ack"], done.eq(1), read.eq(pins["wb_dat_r"])).Elif(~request_there, done.eq(0)),
        ]


class Slotbar(LiteXModule):  # type: ignore[misc]
    """One switch of a network file, with its table loaded at power-up.

    `switch`, `prefix` and `board` are the options of `slotbar verilog`, which writes into `folder`.
    `clock_domain` clocks and resets the switch, and `clk_freq` is its rate, which must be 50 MHz.

    `pins` has a signal for each pin of the Verilog, by its name. `bus` is a 32-bit Wishbone slave in
    `clock_domain`, with register N in the low half of word N. Write whole words to it.
    """

    BUS_BYTES = 4 << 16

    def __init__(
        self,
        platform: GenericPlatform,
        network: str | Path,
        clk_freq: float,
        *,
        switch: str | None = None,
        prefix: str = "slotbar",
        board: str | None = None,
        clock_domain: str = "sys",
        folder: str | Path = "build/slotbar",
    ) -> None:
        _check_clock(clk_freq)
        verilog = Path(folder).resolve() / f"{prefix}.v"
        _export(Path(network), verilog, {"switch": switch, "prefix": prefix, "board": board})
        platform.add_source(str(verilog))
        self._platform = platform
        self._clock_domain = clock_domain
        self._periods_ns = dict(CLOCK.findall(verilog.with_suffix(".sdc").read_text()))

        module = f"{prefix}_switch"
        header = verilog.read_text().split(f"\nmodule {module} (")[1].split("\n);")[0]
        self.pins: dict[str, Signal] = {}
        self._outputs: set[str] = set()
        for direction, top_bit, name in PIN.findall(header):
            idles_high = name == "uart_rx"
            self.pins[name] = Signal(int(top_bit or 0) + 1, name=f"{prefix}_{name}", reset=int(idles_high))
            if direction == "output":
                self._outputs.add(name)
        ports = {f"{'o' if name in self._outputs else 'i'}_{name}": pin for name, pin in self.pins.items()}
        self.specials += Instance(module, **ports)

        self.bus = wishbone.Interface(data_width=32, address_width=32, addressing="word")
        self.comb += [
            self.pins["clk"].eq(ClockSignal(clock_domain)),
            self.pins["rst"].eq(ResetSignal(clock_domain)),
            self.pins["bus_request"].eq(self.bus.cyc & self.bus.stb),
            self.pins["bus_write"].eq(self.bus.we),
            self.pins["bus_address"].eq(self.bus.adr),
            self.pins["bus_write_data"].eq(self.bus.dat_w),
            self.bus.dat_r.eq(self.pins["bus_read_data"]),
            self.bus.ack.eq(self.pins["bus_ready"] & self.pins["bus_request"]),
        ]

    def add_phy(self, port: int, clock_pads: Record | None, pads: Record, link_up: Signal | int = 1) -> None:
        """Connects a port to a board's `eth_clocks` and `eth`, and gives its clocks their periods.

        A port on the shared clock needs no `clock_pads`. A port that is never added stays down.
        """
        start = f"p{port}_"
        if f"{start}link_up" not in self.pins:
            raise SlotbarError(f"this switch has no port {port}")
        self.comb += self.pins[f"{start}link_up"].eq(link_up)
        for name, pin in self.pins.items():
            short = name.removeprefix(start)
            if short == name or OTHER_PORT_PINS.fullmatch(short):
                continue
            pad_name = PAD_NAMES.get(short, short)
            pad = getattr(clock_pads if name in self._periods_ns else pads, pad_name, None)
            if pad is None and short in OPTIONAL_PINS:
                continue
            if pad is None or len(pad) != len(pin):
                raise SlotbarError(f"port {port} needs a {len(pin)}-bit pad called {pad_name}")
            self.comb += pad.eq(pin) if name in self._outputs else pin.eq(pad)
            if name in self._periods_ns:
                self._platform.add_period_constraint(pad, float(self._periods_ns[name]))

    def add_device(self, soc: SoC, name: str = "slotbar_device", origin: int | None = None) -> BusDevice:
        """Makes the bus device `soc.NAME`, with a region and, if the SoC has any, an interrupt of that name.

        If the switch's clock domain is not `sys`, the accesses and the interrupt cross between the two.
        """
        if "wb_cyc" not in self.pins:
            raise SlotbarError('this switch has no bus device; give it `device = "bus"` in the network file')
        if self._clock_domain == "sys":
            _check_clock(soc.sys_clk_freq)
        device = BusDevice(self.pins, self._clock_domain)
        soc.add_module(name, device)
        soc.bus.add_slave(name, device.bus, SoCRegion(origin=origin, size=BusDevice.BYTES, cached=False))
        if soc.irq.enabled:
            soc.irq.add(name, use_loc_if_exists=True)
        return device


def _check_clock(clk_freq: float) -> None:
    if abs(clk_freq / CLOCK_HZ - 1) > 100e-6:
        raise SlotbarError(
            f"slotbar needs a clock of 50 MHz, not {clk_freq / 1e6:g} MHz; name one in `clock_domain`"
        )


def _export(network: Path, verilog: Path, options: dict[str, str | None]) -> None:
    program = shutil.which("slotbar")
    if program is None:
        raise SlotbarError("the program slotbar is not on PATH")
    command = [program, "verilog", f"--output={verilog}", f"--constraints={verilog.parent}"]
    command += [f"--{name}={value}" for name, value in options.items() if value is not None]
    if status := subprocess.run([*command, "--", network], check=False).returncode:
        raise SlotbarError(f"`slotbar verilog` failed on {network}, with status {status}")
