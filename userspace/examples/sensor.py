# SPDX-License-Identifier: GPL-2.0
"""A temperature sensor for sensor.yaml. Each change goes out as a TPDO."""

import math
import sys
import time

from canopen_device import Device

with Device(sys.argv[1]) as device:
    device.arm_watchdog(timeout=3.0)  # each write feeds it
    while True:
        celsius = 20 + 5 * math.sin(time.monotonic())  # a real sensor measures here
        device["Temperature"] = round(celsius * 100)
        time.sleep(device["Sample period"] / 1000)
