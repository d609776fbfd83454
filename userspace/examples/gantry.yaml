# SPDX-License-Identifier: GPL-2.0
# The objects of gantry.c: two axes at 6000h and 6800h, and digital channels at 7000h.

identity:
  name: Gantry controller
  vendor-id: 0xABC
  product-code: 2

profiles:
  - drive:
      axes: 2
      modes: [profile-position, homing, cyclic-position]
      brake: true
      absolute: true
      probes: 1
      objects:
        0x60E3: {array: 1}  # its only homing method
  - io: {digital-inputs: 8, digital-outputs: 8}

services: [store]

objects:
  0x2000:
    name: Jog speed
    array: 2
    type: u32
    access: rw
    default: 5000
    limits: [0, 100000]
