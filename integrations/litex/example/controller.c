/* The control loop of the controller in examples/bus.toml. It sends each drive's feedback back as its setpoint. */
#include <generated/mem.h>
#include <slotbar_device.h>

/* `slotbar plan` lists where the streams lie. Each drive has 8 bytes, and the valid bits follow the feedback. */
enum { DRIVES = 2, DRIVE_WORDS = 2, WORDS = DRIVES * DRIVE_WORDS };

static volatile struct slotbar_device *const device = (void *)SLOTBAR_DEVICE_BASE;

/* This could as well be the handler of SLOTBAR_DEVICE_INTERRUPT, once interrupt_enable is set. */
static void run_cycle(void)
{
    uint32_t feedback[WORDS];

    device->interrupt_pending = SLOTBAR_INTERRUPT_INSTANT;
    device->command = SLOTBAR_COMMAND_TAKE;
    for (int word = 0; word < WORDS; word++)
        feedback[word] = device->outputs[word];
    uint32_t valid_drives = device->outputs[WORDS];
    if (!(device->status & SLOTBAR_STATUS_VALID))
        valid_drives = 0;

    for (int word = 0; word < WORDS; word++)
        device->inputs[word] = valid_drives >> (word / DRIVE_WORDS) & 1 ? feedback[word] : 0;
    device->command = SLOTBAR_COMMAND_HAND_OVER;
}

int main(void)
{
    for (;;)
        if (device->interrupt_pending & SLOTBAR_INTERRUPT_INSTANT)
            run_cycle();
}
