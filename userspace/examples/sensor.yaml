# SPDX-License-Identifier: GPL-2.0
# The dictionary of sensor.py, claim.c and firmware.c.

identity:
  name: Example sensor
  vendor: Example
  product-code: 2
  revision: 0x00010000
  serial-number: 1

services: [firmware]

objects:
  0x2000: {name: Temperature, type: i16, access: ro}
  0x2001: {name: Sample period, type: u16, access: rw, default: 100, limits: [10, 1000], unit: ms}
  0x2002: {name: Uptime, type: u32, access: ro}
  0x2003: {name: Gain, type: u8, access: rw, default: 1}

tpdos:
  1: {type: event, map: [Temperature]}
