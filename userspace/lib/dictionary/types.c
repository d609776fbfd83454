// SPDX-License-Identifier: LGPL-2.1-or-later
/* Data types and access rights, and numbers held as the bits that go on the bus. */
#include <math.h>
#include <string.h>

#include "internal.h"

#define TYPE(name, kind, size) \
	[CANOPEN_TYPE_##name] = { #name, CANOPEN_KIND_##kind, size }

static const struct type {
	const char *name;
	enum canopen_kind kind;
	size_t size;
} types[] = {
	TYPE(BOOLEAN, BOOLEAN, 1),
	TYPE(INTEGER8, SIGNED, 1),
	TYPE(INTEGER16, SIGNED, 2),
	TYPE(INTEGER24, SIGNED, 3),
	TYPE(INTEGER32, SIGNED, 4),
	TYPE(INTEGER40, SIGNED, 5),
	TYPE(INTEGER48, SIGNED, 6),
	TYPE(INTEGER56, SIGNED, 7),
	TYPE(INTEGER64, SIGNED, 8),
	TYPE(UNSIGNED8, UNSIGNED, 1),
	TYPE(UNSIGNED16, UNSIGNED, 2),
	TYPE(UNSIGNED24, UNSIGNED, 3),
	TYPE(UNSIGNED32, UNSIGNED, 4),
	TYPE(UNSIGNED40, UNSIGNED, 5),
	TYPE(UNSIGNED48, UNSIGNED, 6),
	TYPE(UNSIGNED56, UNSIGNED, 7),
	TYPE(UNSIGNED64, UNSIGNED, 8),
	TYPE(REAL32, REAL, 4),
	TYPE(REAL64, REAL, 8),
	TYPE(TIME_OF_DAY, UNSIGNED, 6),
	TYPE(TIME_DIFFERENCE, UNSIGNED, 6),
	TYPE(VISIBLE_STRING, TEXT, 0),
	TYPE(UNICODE_STRING, TEXT, 0),
	TYPE(OCTET_STRING, BYTES, 0),
	TYPE(DOMAIN, BYTES, 0),
};

static const struct type *type_of(unsigned int type)
{
	return &types[type < LENGTH_OF(types) ? type : 0];
}

enum canopen_kind canopen_type_kind(unsigned int type)
{
	return type_of(type)->kind;
}

const char *canopen_type_name(unsigned int type)
{
	return type_of(type)->name;
}

size_t canopen_type_size(unsigned int type)
{
	return type_of(type)->size;
}

/* The bits that a number of this type may have set. */
uint64_t canopen_type_mask(unsigned int type)
{
	size_t size = canopen_type_size(type);

	if (type == CANOPEN_TYPE_BOOLEAN)
		return 1;
	return size ? UINT64_MAX >> (64 - 8 * size) : 0;
}

bool canopen_type_is_integer(unsigned int type)
{
	enum canopen_kind kind = canopen_type_kind(type);

	return kind == CANOPEN_KIND_UNSIGNED || kind == CANOPEN_KIND_SIGNED;
}

uint64_t canopen_bits_load(const void *bytes, size_t size)
{
	uint64_t bits = 0;

	while (size--)
		bits = bits << 8 | ((const uint8_t *)bytes)[size];
	return bits;
}

void canopen_bits_store(void *bytes, size_t size, uint64_t bits)
{
	for (size_t i = 0; i < size; i++, bits >>= 8)
		((uint8_t *)bytes)[i] = bits;
}

int64_t canopen_bits_signed(unsigned int type, uint64_t bits)
{
	uint64_t sign = canopen_type_mask(type) / 2 + 1;

	return (bits ^ sign) - sign;
}

double canopen_bits_real(unsigned int type, uint64_t bits)
{
	uint32_t low = bits;
	double wide;
	float narrow;

	memcpy(&narrow, &low, sizeof(narrow));
	memcpy(&wide, &bits, sizeof(wide));
	return type == CANOPEN_TYPE_REAL32 ? narrow : wide;
}

bool canopen_bits_are_nan(unsigned int type, uint64_t bits)
{
	return canopen_type_kind(type) == CANOPEN_KIND_REAL && isnan(canopen_bits_real(type, bits));
}

bool canopen_bits_above(unsigned int type, uint64_t a, uint64_t b)
{
	switch (canopen_type_kind(type)) {
	case CANOPEN_KIND_SIGNED:
		return canopen_bits_signed(type, a) > canopen_bits_signed(type, b);
	case CANOPEN_KIND_REAL:
		return canopen_bits_real(type, a) > canopen_bits_real(type, b);
	default:
		return a > b;
	}
}

const char *canopen_access_name(uint32_t flags)
{
	if (!(flags & CANOPEN_ENTRY_READ))
		return flags & CANOPEN_ENTRY_WRITE ? "wo" : "none";
	if (!(flags & CANOPEN_ENTRY_WRITE))
		return flags & CANOPEN_ENTRY_CONST ? "const" : "ro";
	if (flags & CANOPEN_ENTRY_PROCESS_INPUT)
		return "rwr";
	return flags & CANOPEN_ENTRY_PROCESS_OUTPUT ? "rww" : "rw";
}

/* The PDOs that may map a mappable entry. Files use rwr and rww in both directions. */
uint32_t canopen_access_directions(uint32_t flags)
{
	return (flags & CANOPEN_ENTRY_READ ? CANOPEN_ENTRY_TPDO : 0) |
	       (flags & CANOPEN_ENTRY_WRITE ? CANOPEN_ENTRY_RPDO : 0);
}
