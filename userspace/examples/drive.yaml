# SPDX-License-Identifier: GPL-2.0
# The dictionary of drive.c: a few objects named as in CiA 402, and a synchronous PDO each way.

identity:
  name: Example drive
  vendor: Example
  product-code: 1
  revision: 0x00010000
  serial-number: 1

objects:
  0x1000: {default: 0x00020192}
  0x6040: {name: Controlword, type: u16, access: rw, default: 0}
  0x6041: {name: Statusword, type: u16, access: ro}
  0x6060: {name: Modes of operation, type: i8, access: rw, pdo: receive, default: 8}
  0x6061: {name: Modes of operation display, type: i8, access: ro, pdo: transmit, default: 8}
  0x6064: {name: Position actual value, type: i32, access: ro}
  0x607A: {name: Target position, type: i32, access: rw, default: 0}

rpdos:
  1: {type: sync, map: [Controlword, Target position]}

tpdos:
  1: {type: sync, map: [Statusword, Position actual value]}
