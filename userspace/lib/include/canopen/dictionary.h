/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Object dictionaries in memory, the files that describe them, and values as text.
 *
 * Nothing here needs the module, and nothing prints. A function that returns a signed integer
 * gives a negative errno when it fails. Threads may share a dictionary while none changes it.
 */
#ifndef CANOPEN_DICTIONARY_H
#define CANOPEN_DICTIONARY_H

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/types.h>

#include <canopen/api.h>
#include <linux/canopen_types.h>

#ifdef __cplusplus
extern "C" {
#endif

#define CANOPEN_FILE_MAX		0x2000000	/* an EDS, DCF, XDD or XDC file: 32 MiB */
#define CANOPEN_LABELS_MAX		256		/* named values of one entry */

struct canopen_dictionary;

/**
 * struct canopen_entry - one entry of a dictionary
 * @index: the object, from 1
 * @subindex: its entry
 * @object_code: &enum canopen_object_code; 0 is taken as VAR
 * @type: &enum canopen_type
 * @padding: zero
 * @flags: &enum canopen_entry_flags
 * @capacity: the longest string or domain in bytes, or 0 to leave it to the kernel
 * @name: the entry's name; untrusted text. A dictionary turns NULL into "".
 * @object_name: likewise, the name of its array or record
 * @default_value: the default as on the bus, without the node-ID. A dictionary's is never NULL.
 * @default_size: its length. For a number that of its type; 0 is taken as the number zero.
 * @low_limit: the limit's bits, zero-extended; counts only with its flag
 * @high_limit: likewise
 * @value: the present value as on the bus, or NULL; only a DCF export uses it
 * @value_size: its length
 * @reserved: zero
 *
 * What a dictionary hands out stays valid until an entry is added to it or it is freed.
 */
struct canopen_entry {
	uint16_t index;
	uint8_t subindex;
	uint8_t object_code;
	uint16_t type;
	uint16_t padding;
	uint32_t flags;
	uint32_t capacity;
	const char *name;
	const char *object_name;
	const void *default_value;
	size_t default_size;
	uint64_t low_limit;
	uint64_t high_limit;
	const void *value;
	size_t value_size;
	uint64_t reserved[2];
};

/**
 * canopen_dictionary_new() - make an empty dictionary
 *
 * Return: the dictionary, or NULL if memory ran out.
 */
CANOPEN_API struct canopen_dictionary *canopen_dictionary_new(void);

/**
 * canopen_dictionary_free() - free a dictionary and its entries
 * @dict: the dictionary, or NULL
 */
CANOPEN_API void canopen_dictionary_free(struct canopen_dictionary *dict);

/**
 * canopen_dictionary_add() - add a copy of an entry
 * @dict: the dictionary
 * @entry: the entry. Any order will do; rising order is fastest.
 *
 * Return: 0, -EEXIST, -EINVAL for an entry that the kernel would refuse, -E2BIG past a limit of
 * the uAPI, or -ENOMEM.
 */
CANOPEN_API int canopen_dictionary_add(struct canopen_dictionary *dict,
				       const struct canopen_entry *entry);

/**
 * canopen_dictionary_count() - count the entries
 * @dict: the dictionary
 *
 * Return: how many there are.
 */
CANOPEN_API size_t canopen_dictionary_count(const struct canopen_dictionary *dict);

/**
 * canopen_dictionary_entry() - walk the entries in order of index and sub-index
 * @dict: the dictionary
 * @position: from 0
 *
 * Return: the entry, or NULL past the last.
 */
CANOPEN_API const struct canopen_entry *
canopen_dictionary_entry(const struct canopen_dictionary *dict, size_t position);

/**
 * canopen_dictionary_find() - find an entry by number
 * @dict: the dictionary
 * @index: the object
 * @subindex: its entry
 *
 * Return: the entry, or NULL.
 */
CANOPEN_API const struct canopen_entry *
canopen_dictionary_find(const struct canopen_dictionary *dict, uint16_t index, uint8_t subindex);

/**
 * canopen_dictionary_lookup() - find an entry as a user names it
 * @dict: the dictionary
 * @text: ``6041`` or ``1018:01`` in hex, an entry's name, or ``object name.entry name``
 * @entry: returns the entry
 *
 * An exact name wins. Failing that, only letters and digits count, in any case, so that
 * ``target_position`` finds "Target Position".
 *
 * Return: 0, -ENOENT, or -ENOTUNIQ if several entries fit equally well.
 */
CANOPEN_API int canopen_dictionary_lookup(const struct canopen_dictionary *dict, const char *text,
					  const struct canopen_entry **entry);

/**
 * canopen_dictionary_set_value() - give an entry a present value, for a DCF export
 * @dict: the dictionary
 * @index: the object
 * @subindex: its entry
 * @value: the value as on the bus; it is copied
 * @size: its length
 *
 * Return: 0, -ENOENT, -EMSGSIZE or -ENOMEM.
 */
CANOPEN_API int canopen_dictionary_set_value(struct canopen_dictionary *dict, uint16_t index,
					     uint8_t subindex, const void *value, size_t size);

/**
 * struct canopen_label - the name of one value or bit of an integer
 * @value: the value's bits, zero-extended, or the bit's number from 0
 * @name: harmless text of 1 to CANOPEN_NAME_MAX bytes
 */
struct canopen_label {
	uint64_t value;
	const char *name;
};

#define CANOPEN_NOTES_NO_DEFAULT	0x1

/* The bits of ObjFlags in CiA 306. */
#define CANOPEN_OBJFLAG_NO_DOWNLOAD	0x1	/* a master's configuration does not write it */
#define CANOPEN_OBJFLAG_NO_SCAN		0x2	/* a scan of the device does not read it */

/**
 * struct canopen_notes - what people and tools know about an entry, and the node does not act on
 * @flags: CANOPEN_NOTES_NO_DEFAULT if no default is promised, as for a measurement. The entry
 *	then starts as zero or empty, and an export gives it no ``DefaultValue``.
 * @object_flags: its ``ObjFlags``, together with those of its array or record
 * @unit: harmless text of up to CANOPEN_NAME_MAX bytes. A dictionary turns NULL into "".
 * @values: names for some of its values, in the order given
 * @value_count: how many, up to CANOPEN_LABELS_MAX
 * @bits: names for some of its bits, in the order given
 * @bit_count: how many
 * @reserved: zero
 */
struct canopen_notes {
	uint32_t flags;
	uint32_t object_flags;
	const char *unit;
	const struct canopen_label *values;
	size_t value_count;
	const struct canopen_label *bits;
	size_t bit_count;
	uint64_t reserved[4];
};

/**
 * canopen_dictionary_notes() - get an entry's notes
 * @dict: the dictionary
 * @index: the object
 * @subindex: its entry
 *
 * Return: the notes, which may be blank and last as long as @dict, or NULL if there is no such
 * entry.
 */
CANOPEN_API const struct canopen_notes *
canopen_dictionary_notes(const struct canopen_dictionary *dict, uint16_t index, uint8_t subindex);

/**
 * canopen_dictionary_set_notes() - replace an entry's notes
 * @dict: the dictionary
 * @index: the object
 * @subindex: its entry
 * @notes: the notes; they are copied, with all that they point to
 *
 * Return: 0, -ENOENT, -EINVAL for notes that do not suit the entry or that name a value twice,
 * -E2BIG past CANOPEN_NOTES_MAX or CANOPEN_ALL_NOTES_MAX, or -ENOMEM.
 */
CANOPEN_API int canopen_dictionary_set_notes(struct canopen_dictionary *dict, uint16_t index,
					     uint8_t subindex, const struct canopen_notes *notes);

/**
 * canopen_dictionary_device_info() - get what the file said about the device
 * @dict: the dictionary
 *
 * Return: untrusted ``Key=value`` lines with the keys of an EDS's [DeviceInfo], or "". This is
 * the text that travels in CANOPEN_A_DEVICE_INFO, without its NUL.
 */
CANOPEN_API const char *canopen_dictionary_device_info(const struct canopen_dictionary *dict);

/**
 * canopen_dictionary_set_device_info() - replace that text
 * @dict: the dictionary
 * @text: the lines; they are copied
 * @size: their length, up to CANOPEN_DEVICE_INFO_MAX
 *
 * Return: 0, -E2BIG or -ENOMEM.
 */
CANOPEN_API int canopen_dictionary_set_device_info(struct canopen_dictionary *dict,
						   const void *text, size_t size);

/**
 * canopen_dictionary_node_id() - get the node-ID that a DCF or XDC was written for
 * @dict: the dictionary
 *
 * Return: the node-ID, or 0 if there is none.
 */
CANOPEN_API unsigned int canopen_dictionary_node_id(const struct canopen_dictionary *dict);

/**
 * enum canopen_severity - how much a finding matters
 * @CANOPEN_SEVERITY_WARNING: the file has a fault with one sensible reading, which was taken
 * @CANOPEN_SEVERITY_ERROR: the file is refused
 */
enum canopen_severity {
	CANOPEN_SEVERITY_WARNING = 1,
	CANOPEN_SEVERITY_ERROR,
};

/**
 * struct canopen_diagnostic - a finding about a file; valid only during the call that reports it
 * @severity: &enum canopen_severity
 * @line: from 1, or 0 if it concerns the whole file
 * @index: the object, or -1
 * @subindex: its entry, or -1
 * @kind: a word for programs to match, such as "mapping"
 * @message: the cause in English, without file, line or object; harmless text
 */
struct canopen_diagnostic {
	int severity;
	unsigned int line;
	int index;
	int subindex;
	const char *kind;
	const char *message;
};

typedef void canopen_diagnostic_fn(const struct canopen_diagnostic *diagnostic, void *context);

/**
 * canopen_dictionary_read() - read an EDS, DCF, XDD or XDC file, or a description in YAML
 * @path: the file. Its content tells its format, not its name.
 * @node_id: that of the node which is to run it, or 0 if unknown. It changes only the findings:
 *	what depends on the node-ID stays relative to it.
 * @report: called for each finding, or NULL. Every failure reports at least one error.
 * @context: passed to @report
 * @dict: returns a dictionary that the kernel accepts, or NULL
 *
 * Return: 0, -EINVAL for a refused file, -EFBIG past a limit, -ENOMEM, or an error of open(2) or
 * read(2).
 */
CANOPEN_API int canopen_dictionary_read(const char *path, unsigned int node_id,
					canopen_diagnostic_fn *report, void *context,
					struct canopen_dictionary **dict);

#define CANOPEN_READ_LENIENT		0x1

/**
 * struct canopen_read_options - how to read a file; what is not used is zero
 * @flags: CANOPEN_READ_LENIENT to pass over an unusable default, limit, access right or
 *	mappability with a warning, instead of refusing the file
 * @node_id: as for canopen_dictionary_read()
 * @report: likewise
 * @context: likewise
 * @modules: the type of module in each slot of a modular device, with commas between, or "none".
 *	A type is a number, a product name or an order code. NULL leaves it to the file.
 * @reserved: zero
 */
struct canopen_read_options {
	uint32_t flags;
	uint32_t node_id;
	canopen_diagnostic_fn *report;
	void *context;
	const char *modules;
	uint64_t reserved[4];
};

/**
 * canopen_dictionary_read_with() - read such a file, with options
 * @path: the file
 * @options: how to read it
 * @dict: returns a dictionary that the kernel accepts, or NULL
 *
 * Return: as canopen_dictionary_read().
 */
CANOPEN_API int canopen_dictionary_read_with(const char *path,
					     const struct canopen_read_options *options,
					     struct canopen_dictionary **dict);

/**
 * canopen_dictionary_parse() - read such a file from memory
 * @data: its bytes
 * @size: how many
 * @node_id: as for canopen_dictionary_read()
 * @report: likewise
 * @context: likewise
 * @dict: likewise
 *
 * A description that is read in this way cannot include files.
 *
 * Return: as canopen_dictionary_read().
 */
CANOPEN_API int canopen_dictionary_parse(const void *data, size_t size, unsigned int node_id,
					 canopen_diagnostic_fn *report, void *context,
					 struct canopen_dictionary **dict);

/**
 * canopen_dictionary_write_eds() - describe a dictionary as an EDS, in UTF-8
 * @dict: the dictionary
 * @stream: where to write; it is flushed
 *
 * Return: 0, or the stream's error.
 */
CANOPEN_API int canopen_dictionary_write_eds(const struct canopen_dictionary *dict, FILE *stream);

/**
 * canopen_dictionary_write_dcf() - describe a dictionary and its present values as a DCF
 * @dict: the dictionary
 * @node_id: the node's
 * @bitrate: the bus's in bit/s, or 0 if unknown
 * @stream: where to write; it is flushed
 *
 * Return: 0, or the stream's error.
 */
CANOPEN_API int canopen_dictionary_write_dcf(const struct canopen_dictionary *dict,
					     unsigned int node_id, uint32_t bitrate, FILE *stream);

/**
 * enum canopen_kind - the families of data types
 * @CANOPEN_KIND_UNKNOWN: no type of &enum canopen_type
 * @CANOPEN_KIND_BOOLEAN: 0 or 1, in one byte
 * @CANOPEN_KIND_UNSIGNED: unsigned integers, and the two 48-bit time types
 * @CANOPEN_KIND_SIGNED: two's complement integers
 * @CANOPEN_KIND_REAL: IEEE 754 numbers
 * @CANOPEN_KIND_TEXT: visible strings, and Unicode strings in UTF-16
 * @CANOPEN_KIND_BYTES: octet strings and domains
 */
enum canopen_kind {
	CANOPEN_KIND_UNKNOWN,
	CANOPEN_KIND_BOOLEAN,
	CANOPEN_KIND_UNSIGNED,
	CANOPEN_KIND_SIGNED,
	CANOPEN_KIND_REAL,
	CANOPEN_KIND_TEXT,
	CANOPEN_KIND_BYTES,
};

/**
 * canopen_type_kind() - get a type's family
 * @type: &enum canopen_type
 *
 * Return: the family.
 */
CANOPEN_API enum canopen_kind canopen_type_kind(unsigned int type);

/**
 * canopen_type_name() - get a type's name
 * @type: &enum canopen_type
 *
 * Return: its name in CiA 301, such as "UNSIGNED16", or NULL if it is unknown.
 */
CANOPEN_API const char *canopen_type_name(unsigned int type);

/**
 * canopen_type_size() - get a type's size
 * @type: &enum canopen_type
 *
 * Return: the bytes that a number takes; 0 for strings, domains and unknown types.
 */
CANOPEN_API size_t canopen_type_size(unsigned int type);

/**
 * canopen_access_name() - name an entry's access rights
 * @flags: &enum canopen_entry_flags
 *
 * Return: "ro", "wo", "rw", "rwr", "rww", "const" or "none".
 */
CANOPEN_API const char *canopen_access_name(uint32_t flags);

/**
 * canopen_value_parse() - turn what a user typed into a value
 * @type: &enum canopen_type
 * @text: an integer in decimal or with ``0x`` (hex may give a signed number's bits), ``true`` or
 *	``false``, a real, UTF-8 text, or pairs of hex digits for bytes. Locales play no part.
 * @value: returns the value as on the bus. 2 * strlen(@text) + 8 bytes are always enough.
 * @room: bytes at @value
 *
 * Return: the value's length, -EINVAL, -ERANGE if the type cannot hold it, or -ENOSPC.
 */
CANOPEN_API ssize_t canopen_value_parse(unsigned int type, const char *text, void *value,
					size_t room);

/**
 * canopen_value_format() - turn a value into harmless text
 * @type: &enum canopen_type
 * @value: the value as on the bus
 * @size: its length
 *
 * Integers are decimal, reals have the fewest digits that read back the same, and strings are
 * as from canopen_text_escape(). Bytes, and whatever does not fit @type, are pairs of hex digits.
 *
 * Return: a string to free(), or NULL if memory ran out.
 */
CANOPEN_API char *canopen_value_format(unsigned int type, const void *value, size_t size);

/**
 * canopen_text_escape() - make untrusted text harmless
 * @text: any bytes
 * @size: how many
 *
 * Each byte of a control character, a line separator, a change of writing direction or invalid
 * UTF-8 becomes ``\xNN``. The result is one line of valid UTF-8. Quotes and backslashes stay, so
 * JSON and C still need their own quoting.
 *
 * Return: a string to free(), or NULL if memory ran out.
 */
CANOPEN_API char *canopen_text_escape(const void *text, size_t size);

#ifdef __cplusplus
}
#endif

#endif
