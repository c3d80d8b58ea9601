/* The registers of a slotbar bus device, for a little-endian processor. docs/integration.md describes them. */
#ifndef SLOTBAR_DEVICE_H
#define SLOTBAR_DEVICE_H

#include <stdint.h>

struct slotbar_device {
    uint32_t status;
    uint32_t command;
    uint32_t interrupt_pending;
    uint32_t interrupt_enable;
    uint32_t time_low;
    uint32_t time_high;
    uint32_t image_bytes;
    uint32_t reserved[249];
    uint32_t inputs[256];
    uint32_t outputs[256];
};

enum { SLOTBAR_STATUS_LOCKED = 1, SLOTBAR_STATUS_VALID = 2, SLOTBAR_STATUS_NEWER = 4 };
enum { SLOTBAR_COMMAND_TAKE = 1, SLOTBAR_COMMAND_HAND_OVER = 2 };
enum { SLOTBAR_INTERRUPT_INSTANT = 1, SLOTBAR_INTERRUPT_SAFE = 2 };

/* The network's time in ns, or 0 without lock. Do not let one call interrupt another. */
static inline int64_t slotbar_time_ns(volatile struct slotbar_device *device)
{
    uint32_t low = device->time_low;
    return (int64_t)((uint64_t)device->time_high << 32 | low);
}

#endif
