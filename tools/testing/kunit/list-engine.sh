#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Prints an #include for each C file of the engine. The output is engine.c's engine_sources.h.
set -e
cd "$(dirname "$0")"
find ../../../kernel/engine -name '*.c' | LC_ALL=C sort | sed 's/.*/#include "&"/'
