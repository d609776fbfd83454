/* SPDX-License-Identifier: GPL-2.0 */
/* What a model gives the simulator, and what it may use. */
#ifndef SIM_H
#define SIM_H

#include <canopen/canopen.h>
#include <stdbool.h>
#include <stdint.h>

#include "../../common/program.h"

#define SIM_NS_PER_MS		1000000LL
#define SIM_NS_PER_S		1000000000LL
#define SIM_ARGUMENTS_MAX	15
#define SIM_LINE_MAX		1024

/**
 * struct sim - a running simulation
 * @model: what it plays
 * @link: the link's name
 * @device: the open node, subscribed to all events
 * @dictionary: the one that is loaded
 * @foreign: it came from ``--eds``
 * @state: the model's own &sim_model.state_size bytes, zero at first
 * @now_ns: CLOCK_MONOTONIC when the loop last woke
 * @tick_ns: the time between ticks, which the model may change
 */
struct sim {
	const struct sim_model *model;
	const char *link;
	struct canopen_device *device;
	const struct canopen_dictionary *dictionary;
	bool foreign;
	void *state;
	int64_t now_ns;
	int64_t tick_ns;
};

/**
 * struct sim_command - a line that the user may type while the model runs
 * @name: its first word
 * @synopsis: its arguments for the help, or NULL
 * @help: one short line
 * @min_arguments: after the name
 * @max_arguments: likewise, up to %SIM_ARGUMENTS_MAX
 * @run: gets the arguments, which end with NULL. It may print lines; the frame adds "ok" or
 *	"error: cause", and carries on either way.
 */
struct sim_command {
	const char *name;
	const char *synopsis;
	const char *help;
	unsigned int min_arguments;
	unsigned int max_arguments;
	int (*run)(struct sim *sim, char **arguments);
};

/**
 * struct sim_model - a device that the simulator can play
 * @name: as the user types it
 * @summary: one short line
 * @eds: its dictionary's text, from SIM_EMBED(); NULL if the user must give one
 * @tolerate: the value of the link's ``tolerate`` setting, or NULL for "none"
 * @settings: further link settings, as for canopen_link_set(), or NULL
 * @tick_ms: the time between ticks; 0 for 100
 * @state_size: of &sim.state
 * @commands: ends with an empty one; or NULL
 * @options: likewise, for ``--name`` or ``--name VALUE`` after the model's name. They run before
 *	all else, when &sim.state is the only thing to use. A failure is wrong usage.
 * @start: the dictionary is loaded and the link is down: find entries and claim them
 * @reset: the link came up (@command is a node reset) or the node was reset, so the values are
 *	reloaded. The boot-up frame waits until this returns. If an agent is attached it runs
 *	again after the first boot-up, because stored values may come as late as that.
 * @event: every event in order, so also SYNC, requests, overflows and, after @reset, resets
 * @tick: runs when a tick is due, and also after each burst of events and each command.
 *	@elapsed_ns is the time since its last call.
 * @stop: frees what @start took, even if that failed halfway
 *
 * Every function is optional, and all run in one thread. They return a negative number after a
 * failed call of the library or sim_fail(), which ends the simulator with that message. Only
 * -ESTALE, from a reply that came too late, is ignored.
 */
struct sim_model {
	const char *name;
	const char *summary;
	const char *eds;
	const char *tolerate;
	const char *const *settings;
	unsigned int tick_ms;
	size_t state_size;
	const struct sim_command *commands;
	const struct sim_command *options;
	int (*start)(struct sim *sim);
	int (*reset)(struct sim *sim, enum canopen_nmt_command command);
	int (*event)(struct sim *sim, const struct canopen_event *event);
	int (*tick)(struct sim *sim, int64_t elapsed_ns);
	void (*stop)(struct sim *sim);
};

/* Defines the string @symbol with the EDS @path, which the build makes from a description. */
#define SIM_EMBED(symbol, path)						\
	asm(".pushsection .rodata\n"					\
	    ".globl " #symbol "\n.hidden " #symbol "\n" #symbol ":\n"	\
	    ".incbin \"" path "\"\n.byte 0\n"				\
	    ".popsection");						\
	extern const char symbol[]

/* Makes a struct sim_model known. The linker gathers them, so no table lists the models. */
#define SIM_MODEL(model)						\
	static const struct sim_model *const model##_registration	\
	__attribute__((used, section("sim_models"))) = &(model)

/* CLOCK_MONOTONIC at this moment. */
int64_t sim_clock_ns(void);

/* Records why something failed, and returns -EINVAL. */
int sim_fail(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Reads an argument in decimal, or in hex after 0x. Fails as sim_fail() does. */
int sim_parse_int(const char *text, int64_t min, int64_t max, int64_t *value);

/* Reads an EMCY code, in hex with or without 0x. Fails as sim_fail() does. */
int sim_parse_code(const char *text, uint16_t *code);

#endif
