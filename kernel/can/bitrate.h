/* SPDX-License-Identifier: GPL-2.0 */
#ifndef CANOPEN_BITRATE_H
#define CANOPEN_BITRATE_H

#include "../engine/engine.h"

enum co_bitrate_fit canopen_bitrate_fit(void *owner, u32 bitrate);

#endif
