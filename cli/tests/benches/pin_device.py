"""drive1 of networks/pin-device.toml, with models in place of the laptop and drive2."""

import cocotb
from cocotb.handle import HierarchyObject
from cocotb.triggers import ReadOnly, RisingEdge
from mii_switch import Switch, simulate

OWN_OUTPUTS, FAR_OUTPUTS = b"for one.", b"for two."
OWN_INPUTS, FAR_INPUTS = b"from one", b"from two"


@cocotb.test(timeout_time=200, timeout_unit="us")
async def a_held_frame_sets_the_outputs_and_a_passing_one_gets_the_inputs(dut: HierarchyObject) -> None:
    switch = Switch(dut, ["io_out", "io_sync", "io_valid"])
    dut.io_in.value = int.from_bytes(OWN_INPUTS, "little")
    await switch.reset()
    await switch.first_cycle()

    await switch.until(3000)
    setpoints = switch.process_data("setpoints", OWN_OUTPUTS + FAR_OUTPUTS)
    await switch.sources[0].send(setpoints)
    await switch.send_in("feedback", 0, switch.process_data("feedback", bytes(8) + FAR_INPUTS + b"\x02"))
    await switch.expect(0, switch.process_data("feedback", OWN_INPUTS + FAR_INPUTS + b"\x03"))
    await switch.expect(1, setpoints)
    assert (dut.io_out.value, dut.io_valid.value) == (0, 0)
    await RisingEdge(dut.io_sync)
    await ReadOnly()
    assert (dut.io_out.value, dut.io_valid.value) == (int.from_bytes(OWN_OUTPUTS, "little"), 1)


if __name__ == "__main__":
    simulate("pin_device")
