"""An exported switch with MII or RGMII ports under cocotb, with cocotbext-eth's models on those ports.

`python BENCH.py` runs a bench under Icarus, in a folder that has the export `switch.v` and `plan.json`.
The switch is the plan's first, and its grandmaster.
"""

import json
import sys
from collections.abc import Iterable
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.handle import HierarchyObject, LogicArrayObject, LogicObject
from cocotb.simtime import get_sim_time
from cocotb.triggers import ClockCycles, ReadOnly, RisingEdge, Timer, with_timeout
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner
from cocotbext.eth import GmiiFrame, MiiSink, MiiSource, RgmiiSink, RgmiiSource

CLOCK_NS = 20

# In ps, with each port's receive clock and then its transmit clock up to 100 ppm off.
PERIODS = [(40_004, 39_996), (39_996, 40_004), (40_000, 40_002), (39_998, 40_000)]


class Switch:
    def __init__(self, dut: HierarchyObject, device_outputs: Iterable[str] = ()) -> None:
        self.dut = dut
        self.plan = json.loads(Path("plan.json").read_text())
        self.sources: list[MiiSource | RgmiiSource] = []
        self.sinks: list[MiiSink | RgmiiSink] = []
        self.is_rgmii = hasattr(dut, "p0_rxc")
        self.outputs = [dut[name] for name in ("uart_tx", "cycle_start", "locked", *device_outputs)]
        dut.rst.value, dut.uart_rx.value = 1, 1
        Clock(dut.clk, CLOCK_NS, "ns").start()
        for port, periods in enumerate(PERIODS[: len(self.plan["switches"][0]["ports"])]):
            if self.is_rgmii:
                self.attach_rgmii(port, periods[0])
            else:
                self.attach_mii(port, periods)
            self.sources[-1].ifg = 24
            dut[f"p{port}_link_up"].value = 1

    def attach_mii(self, port: int, periods: tuple[int, int]) -> None:
        names = ["rxd", "rx_er", "rx_dv", "rx_clk", "txd", "tx_er", "tx_en", "tx_clk"]
        pins = [self.dut[f"p{port}_{name}"] for name in names]
        for clock, period in zip([pins[3], pins[7]], periods, strict=True):
            Clock(clock, period, "ps").start()
        self.sources.append(MiiSource(*pins[:4]))
        self.sinks.append(MiiSink(*pins[4:], reset=self.dut.rst))
        self.outputs += pins[4:7]

    def attach_rgmii(self, port: int, period: int) -> None:
        pins = [self.dut[f"p{port}_{name}"] for name in ["rxd", "rx_ctl", "rxc", "txd", "tx_ctl", "txc"]]
        Clock(pins[2], period, "ps").start()
        source, sink = RgmiiSource(*pins[:3]), RgmiiSink(*pins[3:], reset=self.dut.rst)
        # A nibble in each clock, as at 100 Mbit/s.
        source.mii_mode = sink.mii_mode = True
        self.sources.append(source)
        self.sinks.append(sink)
        self.outputs += pins[3:]

    async def watch(self, pin: LogicObject | LogicArrayObject) -> None:
        """Fails the test if the pin is ever x or z, also before reset and between clock edges."""
        while True:
            await ReadOnly()
            assert pin.value.is_resolvable, f"{pin} is {pin.value}"
            await pin.value_change

    async def reset(self) -> None:
        await Timer(1, "ps")
        for pin in self.outputs:
            cocotb.start_soon(self.watch(pin))
        await ClockCycles(self.dut.clk, 16)
        self.dut.rst.value = 0

    async def first_cycle(self) -> None:
        await with_timeout(RisingEdge(self.dut.cycle_start), 200, "us")
        self.zero = get_sim_time("ns")

    def now_ns(self) -> int:
        """The time since the first `cycle_start` rose."""
        return round(get_sim_time("ns") - self.zero)

    async def until(self, ns: int, cycle: int = 0) -> None:
        await Timer(cycle * self.plan["cycle_ns"] + ns - self.now_ns(), "ns")

    def process_data(self, name: str, fields: bytes) -> GmiiFrame:
        """A frame of this stream, from a device whose address and count are zero."""
        (stream,) = (it for it in self.plan["streams"] if it["name"] == name)
        addresses = bytes.fromhex(stream["address"].replace(":", "")) + bytes(6)
        header = addresses + b"\x88\xb6D\x01" + stream["number"].to_bytes(2, "big") + bytes(2)
        return GmiiFrame.from_payload((header + fields).ljust(stream["bytes"] - 4, b"\0"))

    def window(self, stream: str) -> dict[str, int]:
        return next(it for it in self.plan["switches"][0]["windows"] if it["stream"] == stream)

    async def send_in(self, stream: str, cycle: int, sent: GmiiFrame) -> None:
        """Sends a frame in the stream's window."""
        window = self.window(stream)
        await self.until(window["arrive_ns"] - 60, cycle)
        await self.sources[window["ingress"]].send(sent)

    async def receive(self, port: int) -> GmiiFrame:
        """The next frame at a port, but for the switch's own time messages."""
        while True:
            received = await with_timeout(self.sinks[port].recv(), 60, "us")
            if received.get_payload()[12:14] != b"\x88\xf7":
                return received

    async def expect(self, port: int, sent: GmiiFrame) -> GmiiFrame:
        received = await self.receive(port)
        assert received.get_preamble() == b"\x55" * 7 + b"\xd5"
        assert received.get_payload() == sent.get_payload()
        assert received.check_fcs() and not any(received.error or [])
        return received


def simulate(bench: str) -> None:
    """Runs the one test of this module, and exits."""
    runner = get_runner("icarus")
    runner.build(sources=["switch.v"], hdl_toplevel="slotbar", timescale=("1ns", "1ps"))
    results = runner.test(hdl_toplevel="slotbar", test_module=bench, test_dir=".")
    sys.exit(get_results(results) != (1, 0))
