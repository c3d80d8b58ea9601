"""Drives the exported Verilog with cocotbext-eth's MII or RGMII models, which share no code with slotbar.

The switch is that of `slotbar init`, with such ports. `mii_switch.py` says how to run it.
"""

import cocotb
from cocotb.triggers import Timer
from cocotbext.eth import GmiiFrame
from mii_switch import Switch, simulate

PLC = bytes.fromhex("020000000001")
LAPTOP = bytes.fromhex("020000000009")
BROADCAST = b"\xff" * 6


def frame(to, source, length, fill):
    data = bytes((fill + 7 * place) % 256 for place in range(length - 18))
    return GmiiFrame.from_payload(to + source + b"\x88\xb5" + data)


@cocotb.test()
async def red_and_green_frames_pass_and_faulty_ones_do_not(dut):
    switch = Switch(dut)
    await switch.reset()
    await switch.first_cycle()

    async def send_in(stream, sent):
        """Gives the time at which the switch's pins had the frame's first symbol."""
        began = []
        sent.tx_complete = lambda done: began.append(done.sim_time_start)
        await switch.send_in(stream, 0, sent)
        return began

    # One whole scheduled frame, one with RX_ER, and one for another destination.
    whole, broken = frame(BROADCAST, PLC, 64, 1), frame(PLC, LAPTOP, 64, 2)
    broken.error = [int(place == 40) for place in range(len(broken.data))]
    stray = frame(LAPTOP, bytes.fromhex("020000000007"), 64, 3)
    frames = {"setpoints": whole, "position1": broken, "position2": stray}
    sending = {stream: cocotb.start_soon(send_in(stream, sent)) for stream, sent in frames.items()}
    copies = [await switch.expect(port, whole) for port in (1, 2)]
    began = (await sending["setpoints"])[0]
    for copy in copies:
        # The source drives a symbol one clock before the switch samples it. An RGMII sink takes the
        # time half a clock late, as TXC falls.
        assert 120 < (copy.sim_time_start - began) / 1000 - (60 if switch.is_rgmii else 40) <= 160.1
    for _ in range(2):
        aborted = await switch.receive(0)
        assert any(aborted.error) and not aborted.check_fcs()

    # The memories are clear by now. A broadcast teaches the switch where the laptop is.
    await switch.until(45_000)
    for sink in switch.sinks:
        sink.clear()
    hello, damaged = frame(BROADCAST, LAPTOP, 64, 5), frame(BROADCAST, LAPTOP, 64, 6)
    damaged.data[30] ^= 1
    for sent in (damaged, hello):
        await switch.sources[3].send(sent)
    for port in (0, 1, 2):
        await switch.expect(port, hello)
    answers = [frame(LAPTOP, PLC, length, length) for length in (65, 130)]
    for sent in answers:
        await switch.sources[0].send(sent)
    for sent in answers:
        await switch.expect(3, sent)
    await Timer(2, "us")
    assert all(sink.empty() for sink in switch.sinks)


if __name__ == "__main__":
    simulate("independent")
