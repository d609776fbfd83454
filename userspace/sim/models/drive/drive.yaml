# SPDX-License-Identifier: GPL-2.0
# The dictionary of "canopen-sim drive": one servo axis with all nine modes of CiA 402.
# Positions are in increments, of which a revolution has 4096.

identity:
  name: canopen-sim drive
  vendor: canopen
  order-code: drive
  product-code: 402
  revision: 0x00010000

communication: {heartbeat-consumers: 2}

profiles:
  - drive: {probes: 2}

services: [store]

objects:
  0x605A: {default: 6}
  0x6098: {default: 19}
