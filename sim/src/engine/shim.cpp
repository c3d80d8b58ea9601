// Gives the Verilated switch a C interface. The structures are those of slotbar_hdl's pins.rs.
#include "Vslotbar_switch.h"
#include <cstdint>
#include <cstring>

struct PortInputs {
    bool rx_clk, tx_clk, link_up, rx_dv, rx_er, mdio;
    uint8_t rxd;
};
struct Inputs {
    bool clk, rst, uart_rx, hurry, bus_request, bus_write;
    uint16_t bus_address, bus_write_data;
    PortInputs ports[8];
};
struct PortOutputs {
    bool tx_en, tx_er;
    uint8_t txd;
    bool ingress_red, mdio_drive, link;
    uint8_t egress_phase;
};
struct Outputs {
    bool cycle_start, locked, uart_tx, mdc, mdio_out, phy_reset_n, bus_ready;
    uint16_t bus_read_data;
    PortOutputs ports[8];
};
struct MacSymbol {
    bool valid, error;
    uint8_t data;
};
struct MacOutputs {
    bool clk, crs[8];
    MacSymbol rx[8];
};
struct DeviceInputs {
    uint8_t io_in[PIN_BYTES];
    uint32_t write_data;
    uint16_t address;
    uint8_t select;
    bool request, write;
};
struct DeviceOutputs {
    uint8_t io_out[PIN_BYTES];
    uint32_t read_data;
    bool acknowledge, interrupt, io_sync, io_valid;
};
static_assert(sizeof(DeviceInputs) == GIVEN_SIZE && sizeof(DeviceOutputs) == GIVES_SIZE);
static_assert(sizeof(MacOutputs) == MACS_SIZE);
static_assert(sizeof(Inputs) == INPUTS_SIZE && sizeof(Outputs) == OUTPUTS_SIZE);

struct Model {
    VerilatedContext context;
    Vslotbar_switch top{(context.threads(1), &context)};
};

double sc_time_stamp() { return 0; }

#define EXPORT extern "C" __attribute__((visibility("default")))

EXPORT Model *slotbar_open() { return new Model; }

EXPORT void slotbar_close(Model *model) {
    Verilated::threadContextp(&model->context);
    delete model;
}

EXPORT void slotbar_step(Model *model, const Inputs *in, Outputs *out) {
    Vslotbar_switch &top = model->top;
    top.clk = in->clk;
    top.rst = in->rst;
    top.uart_rx = in->uart_rx;
    top.bus_request = in->bus_request;
    top.bus_write = in->bus_write;
    top.bus_address = in->bus_address;
    top.bus_write_data = in->bus_write_data;
    PORT_INPUTS
    top.eval();
    out->cycle_start = top.cycle_start;
    out->locked = top.locked;
    out->uart_tx = top.uart_tx;
    out->bus_ready = top.bus_ready;
    out->bus_read_data = top.bus_read_data;
    PORT_OUTPUTS
}

EXPORT void slotbar_meet_macs(Model *model, const MacSymbol *in, MacOutputs *out) {
    [[maybe_unused]] Vslotbar_switch &top = model->top;
    MAC_PINS
}

// Verilator keeps a pin of any width as a little-endian number.
EXPORT void slotbar_meet_device(Model *model, const DeviceInputs *in, DeviceOutputs *out) {
    [[maybe_unused]] Vslotbar_switch &top = model->top;
    DEVICE_PINS
}
