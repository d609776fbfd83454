# SPDX-License-Identifier: LGPL-2.1-or-later
# What each logical device gains when a node has several.

objects:
  0x67FF: {name: type, type: u32, access: ro, default: $device-type}
