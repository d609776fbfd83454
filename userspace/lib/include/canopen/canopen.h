/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* libcanopen: the one header that an application includes. */
#ifndef CANOPEN_CANOPEN_H
#define CANOPEN_CANOPEN_H

#include <canopen/batch.h>
#include <canopen/device.h>
#include <canopen/dictionary.h>
#include <canopen/drive.h>
#include <canopen/encoder.h>
#include <canopen/error.h>
#include <canopen/event.h>
#include <canopen/firmware.h>
#include <canopen/image.h>
#include <canopen/io.h>
#include <canopen/link.h>
#include <canopen/names.h>
#include <canopen/profile.h>
#include <canopen/store.h>

#endif
