"""The switch of networks/bus-device.toml, with cocotbext-wishbone's master and cocotbext-axi's manager.

The setpoints and then the keys come in, the sync instant follows, and the feedback leaves while the
setpoints come. Icarus is slow, so the test's steps share that time. sim/tests/gateware/end_station/bus.rs
has the long runs.
"""

import itertools
import logging
import random
from collections.abc import Iterator

import cocotb
from cocotb.handle import HierarchyObject, LogicObject
from cocotb.simtime import get_sim_time
from cocotb.triggers import ClockCycles, RisingEdge, Timer, gather
from cocotbext.axi import AxiLiteBus, AxiLiteMaster, AxiResp
from cocotbext.wishbone.driver import WBOp, WishboneMaster
from mii_switch import CLOCK_NS, Switch, simulate

STATUS, COMMAND, PENDING, ENABLE, TIME, IMAGE_BYTES = 0x00, 0x04, 0x08, 0x0C, 0x10, 0x18
INPUTS, OUTPUTS = 0x400, 0x800
LOCKED, VALID, NEWER = 1, 2, 4
TAKE, HAND_OVER = 1, 2
INSTANT, SAFE = 1, 2

IDLE_INPUTS = ["wb_cyc", "wb_stb", "axi_awvalid", "axi_wvalid", "axi_arvalid"]
DEVICE_OUTPUTS = ["io_sync", "io_valid", "irq", "wb_dat_r", "wb_ack"] + [
    f"axi_{name}" for name in ("awready", "wready", "bvalid", "bresp", "arready", "rvalid", "rdata", "rresp")
]

SETPOINTS, KEYS, FEEDBACK = (random.Random(seed).randbytes(size) for seed, size in enumerate((256, 8, 256)))
WATCHDOG_NS = 37_000


class Master:
    """Either bus. It reads whole words, and writes any bytes."""

    async def read(self, address: int, length: int) -> bytes:
        raise NotImplementedError

    async def write(self, address: int, written: bytes) -> None:
        raise NotImplementedError

    async def get(self, register: int) -> int:
        return int.from_bytes(await self.read(register, 4), "little")

    async def set(self, register: int, value: int) -> None:
        await self.write(register, value.to_bytes(4, "little"))

    async def write_each(self, address: int, written: bytes, pieces: list[slice]) -> None:
        for piece in pieces:
            await self.write(address + piece.start, written[piece])


class Wishbone(Master):
    def __init__(self, dut: HierarchyObject) -> None:
        names = {name: name for name in ("cyc", "stb", "we", "adr", "ack")}
        names |= {"datwr": "dat_w", "datrd": "dat_r"}
        self.model = WishboneMaster(dut, "wb", dut.clk, signals_dict=names)

    async def read(self, address: int, length: int) -> bytes:
        results = await self.model.send_cycle([WBOp(at // 4) for at in range(address, address + length, 4)])
        return b"".join(result.datrd.to_bytes(byteorder="little") for result in results)

    async def write(self, address: int, written: bytes) -> None:
        words: dict[int, WBOp] = {}
        for at, byte in enumerate(written, address):
            word = words.setdefault(at // 4, WBOp(at // 4, dat=0, sel=0))
            word.dat |= byte << 8 * (at % 4)
            word.sel |= 1 << at % 4
        await self.model.send_cycle(list(words.values()))


class AxiLite(Master):
    def __init__(self, dut: HierarchyObject) -> None:
        self.model = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "axi"), dut.clk)
        writer, reader = self.model.write_if, self.model.read_if
        self.address_channel, self.data_channel = writer.aw_channel, writer.w_channel
        self.channels = [writer.aw_channel, writer.w_channel, writer.b_channel]
        self.channels += [reader.ar_channel, reader.r_channel]

    async def read(self, address: int, length: int) -> bytes:
        response = await self.model.read(address, length)
        assert response.resp == AxiResp.OKAY
        return bytes(response.data)

    async def write(self, address: int, written: bytes) -> None:
        assert (await self.model.write(address, written)).resp == AxiResp.OKAY


def pauses(seed: int) -> Iterator[bool]:
    generator = random.Random(seed)
    while True:
        yield from [True] * generator.randrange(4) + [False] * generator.randrange(1, 4)


async def clocks_until(request: LogicObject, answer: LogicObject) -> list[float]:
    """From a request's rising until its answer rises, and from then until the next answer does."""
    times = []
    for pin in (request, answer, answer):
        await RisingEdge(pin)
        times.append(get_sim_time("ns"))
    return [round(later - earlier) / CLOCK_NS for earlier, later in itertools.pairwise(times)]


class Bench:
    def __init__(self, dut: HierarchyObject, switch: Switch) -> None:
        self.dut, self.switch = dut, switch
        self.wishbone, self.axi = Wishbone(dut), AxiLite(dut)
        self.masters = (self.wishbone, self.axi)

    async def send_outputs(self) -> None:
        for name, data in [("setpoints", SETPOINTS), ("keys", KEYS)]:
            await self.switch.send_in(name, 0, self.switch.process_data(name, data))
        damaged = self.switch.process_data("setpoints", SETPOINTS[::-1])
        damaged.data[-1] ^= 1
        await self.switch.send_in("setpoints", 1, damaged)

    def end_of_setpoints_ns(self) -> int:
        window = self.switch.window("setpoints")
        return window["arrive_ns"] + (8 + window["bytes"]) * 80

    async def assert_safe(self, status: int) -> None:
        assert self.dut.io_valid.value == 0
        for master in self.masters:
            assert await master.read(OUTPUTS + 252, 8) == bytes(8)
            assert await master.get(STATUS) == status

    async def nothing_is_valid_from_power_up(self) -> None:
        assert await self.wishbone.read(STATUS, 4) + await self.axi.read(TIME, 4) == bytes(8)
        await RisingEdge(self.dut.locked)
        await self.axi.set(COMMAND, TAKE)
        await self.assert_safe(LOCKED)

    async def an_access_takes_its_clocks(self) -> None:
        dut = self.dut
        for request, answer, access, clocks in [
            (dut.wb_stb, dut.wb_ack, self.wishbone.read(OUTPUTS, 8), [6, 7]),
            (dut.wb_stb, dut.wb_ack, self.wishbone.write(INPUTS, bytes(8)), [6, 7]),
            (dut.axi_arvalid, dut.axi_rvalid, self.axi.read(OUTPUTS, 8), [7, 8]),
            (dut.axi_awvalid, dut.axi_bvalid, self.axi.write(INPUTS, bytes(8)), [7, 8]),
        ]:
            assert (await gather(clocks_until(request, answer), access))[0] == clocks

    async def the_time_is_that_of_the_edge_before_the_answer(self) -> None:
        for master, answer in zip(self.masters, (self.dut.wb_ack, self.dut.axi_rvalid), strict=True):
            reading = cocotb.start_soon(master.read(TIME, 8))
            await RisingEdge(answer)
            expected = self.switch.now_ns() - CLOCK_NS
            assert int.from_bytes(await reading, "little") == expected

    async def registers_heed_their_lane_and_other_addresses_read_zero(self) -> None:
        for master in self.masters:
            assert await master.get(IMAGE_BYTES) == 1024
            await master.set(ENABLE, INSTANT | SAFE)
            await master.write(ENABLE + 1, bytes(3))
            assert await master.get(ENABLE) == INSTANT | SAFE
            await master.write(ENABLE, bytes(1))
            await master.set(0xC00 + ENABLE, 0xFFFF_FFFF)
            for address in (ENABLE, COMMAND, 0x1C, INPUTS + IMAGE_BYTES, 0xC00 + IMAGE_BYTES):
                assert await master.get(address) == 0

    async def address_and_data_come_in_either_order(self) -> None:
        for late, value in [(self.axi.address_channel, SAFE), (self.axi.data_channel, INSTANT)]:
            before = await self.wishbone.get(ENABLE)
            late.pause = True
            writing = cocotb.start_soon(self.axi.set(ENABLE, value))
            await ClockCycles(self.dut.clk, 12)
            assert await self.wishbone.get(ENABLE) == before and not writing.done()
            late.pause = False
            await writing
            assert await self.wishbone.get(ENABLE) == value

    async def an_abandoned_cycle_does_not_answer_the_next(self) -> None:
        dut = self.dut
        dut.wb_adr.value, dut.wb_cyc.value, dut.wb_stb.value = ENABLE // 4, 1, 1
        await ClockCycles(dut.clk, 2)
        dut.wb_cyc.value, dut.wb_stb.value = 0, 0
        assert await self.wishbone.get(IMAGE_BYTES) == 1024

    async def both_buses_write_some_lanes_of_each_word_under_back_pressure(self) -> None:
        for seed, channel in enumerate(self.axi.channels):
            channel.set_pause_generator(pauses(seed))
        halves = [(slice(at, at + 1 + at % 3), slice(at + 1 + at % 3, at + 4)) for at in range(0, 256, 4)]
        first, second = ([pair[(word + bus) % 2] for word, pair in enumerate(halves)] for bus in range(2))
        await gather(
            self.wishbone.write_each(INPUTS, FEEDBACK, first), self.axi.write_each(INPUTS, FEEDBACK, second)
        )
        await self.axi.set(COMMAND, HAND_OVER)

    async def the_first_instant_makes_the_outputs_valid_and_interrupts(self) -> None:
        instant_ns = self.switch.plan["sync_instant"]["at_ns"]
        await self.switch.until(instant_ns - 500)
        await self.wishbone.set(COMMAND, TAKE)
        assert await self.wishbone.get(STATUS) == LOCKED
        assert (self.dut.irq.value, self.dut.io_valid.value) == (0, 0)
        await RisingEdge(self.dut.irq)
        assert 0 <= self.switch.now_ns() - instant_ns <= CLOCK_NS
        await Timer(1, "ns")
        assert (self.dut.io_sync.value, self.dut.io_valid.value) == (1, 1)
        for register, value, pending, irq in [
            (ENABLE, SAFE, INSTANT, 0),
            (ENABLE, INSTANT, INSTANT, 1),
            (PENDING, SAFE, INSTANT, 1),
            (PENDING, INSTANT, 0, 0),
        ]:
            await self.axi.set(register, value)
            assert (await self.wishbone.get(PENDING), self.dut.irq.value) == (pending, irq)

    async def later_inputs_leave_the_frame_that_has_started_alone(self) -> None:
        await RisingEdge(self.dut.p0_tx_en)
        for _ in range(3):
            await self.axi.set(INPUTS + 252, 0)
            await self.axi.set(COMMAND, HAND_OVER)

    async def both_buses_read_both_streams_while_a_frame_comes(self) -> None:
        await self.wishbone.set(COMMAND, TAKE)
        read = await gather(*(master.read(OUTPUTS, 264) for master in self.masters))
        assert list(read) == [SETPOINTS + KEYS] * 2

    async def its_bad_fcs_changes_nothing(self) -> None:
        await self.switch.until(self.end_of_setpoints_ns() + 400, 1)
        assert await self.wishbone.get(STATUS) == LOCKED | VALID
        await self.wishbone.set(COMMAND, TAKE)
        assert await self.wishbone.read(OUTPUTS, 4) == SETPOINTS[:4]

    async def one_streams_watchdog_makes_all_outputs_zero(self) -> None:
        await self.wishbone.set(ENABLE, SAFE)
        await RisingEdge(self.dut.irq)
        assert -640 <= self.switch.now_ns() - self.end_of_setpoints_ns() - WATCHDOG_NS <= 250
        assert await self.wishbone.get(PENDING) == SAFE
        await self.assert_safe(LOCKED)


@cocotb.test(timeout_time=100, timeout_unit="us")
async def a_processor_exchanges_process_data(dut: HierarchyObject) -> None:
    for bus in ("axi", "p0_rxd", "p1_rxd", "p0_txd"):
        logging.getLogger(f"cocotb.slotbar.{bus}").setLevel(logging.WARNING)
    switch = Switch(dut, DEVICE_OUTPUTS)
    for name in IDLE_INPUTS:
        dut[name].value = 0
    await switch.reset()
    bench = Bench(dut, switch)
    await gather(bench.nothing_is_valid_from_power_up(), switch.first_cycle())
    cocotb.start_soon(bench.send_outputs())

    await bench.an_access_takes_its_clocks()
    await bench.the_time_is_that_of_the_edge_before_the_answer()
    await bench.registers_heed_their_lane_and_other_addresses_read_zero()
    await bench.address_and_data_come_in_either_order()
    await bench.an_abandoned_cycle_does_not_answer_the_next()
    await bench.both_buses_write_some_lanes_of_each_word_under_back_pressure()
    await bench.the_first_instant_makes_the_outputs_valid_and_interrupts()
    cocotb.start_soon(bench.later_inputs_leave_the_frame_that_has_started_alone())
    await bench.both_buses_read_both_streams_while_a_frame_comes()
    await bench.its_bad_fcs_changes_nothing()
    await bench.one_streams_watchdog_makes_all_outputs_zero()
    for field in (bytes(257), FEEDBACK + b"\x01"):
        feedback = await switch.receive(0)
        assert feedback.check_fcs() and feedback.get_payload()[20:] == field


if __name__ == "__main__":
    simulate("bus_device")
