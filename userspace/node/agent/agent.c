// SPDX-License-Identifier: GPL-2.0
/*
 * canopen agent: serves the requests that need a disk or the CAN interface's settings.
 *
 * The file is the only copy of the stored set. Each request reads it afresh, so that what was
 * damaged meanwhile is noticed before it would be replaced.
 *
 * Requests to store wait in a queue in the node. Their events only wake the agent: for each, it
 * serves the oldest request that is still wanted.
 */
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "../../common/device.h"
#include "agent.h"
#include "lss.h"
#include "report.h"
#include "save.h"

#define EMCY_DATA_SET	0x6300

struct agent {
	struct canopen_device *device;
	const char *name;
	bool json;
	int ready_fd;
	struct store store;
	struct catalog catalog;
	struct lss lss;
	bool parameters_lost;	/* the node runs on defaults because a file was damaged */
};

/* A node that is on the bus already, as when the agent is restarted, is not disturbed. */
static int apply_lss(struct agent *agent, const struct stored_set *set)
{
	struct canopen_info info;
	int result = canopen_get_info(agent->device, &info);

	if (result)
		return result;
	if (info.state != CANOPEN_STATE_INITIALISING) {
		if (set->count)
			cli_warn("the node has booted already: stored values count from its next reset");
		if (set->node_id && set->node_id != info.node_id)
			cli_warn("the node has booted already: it keeps node-ID %u, not the stored %u",
				 info.node_id, set->node_id);
		return 0;
	}
	if (set->bitrate)
		lss_apply_bitrate(&agent->lss, set->bitrate);
	if (set->node_id && set->node_id != info.node_id)
		lss_apply_node_id(&agent->lss, set->node_id);
	return 0;
}

/* A master cannot read the log. Resets end the error, so it is raised after each. */
static void signal_loss(const struct agent *agent)
{
	if (agent->parameters_lost && canopen_emcy_raise(agent->device, EMCY_DATA_SET, 0, NULL))
		cli_warn("cannot raise EMCY %04Xh: %s", EMCY_DATA_SET, canopen_last_error());
}

static void end_loss(struct agent *agent)
{
	if (agent->parameters_lost)
		canopen_emcy_clear(agent->device, EMCY_DATA_SET);
	agent->parameters_lost = false;
}

static void announce_ready(struct agent *agent, size_t loaded, size_t refused)
{
	report_ready(agent->json, loaded, refused);
	if (agent->ready_fd >= 0 && write(agent->ready_fd, "", 1) < 0)
		cli_warn("cannot tell canopen-node that the agent is ready: %m");
	agent->ready_fd = -1;
}

/* Gives the node the whole stored set, and lets it boot. Returns an exit status. */
static int prepare_node(struct agent *agent, bool first)
{
	static const struct canopen_store_request everything = {
		.type = CANOPEN_EVENT_SAVE,
		.subindex = CANOPEN_SUB_STORE_ALL,
	};
	struct stored_set set;
	int refused;

	/* If the directory has gone, the one that is still open has the best values to be had. */
	store_follow_path(&agent->store);
	if (!store_load(&agent->store, &set))
		return CLI_FAILED;
	end_loss(agent);
	agent->parameters_lost = agent->store.lost;
	if (agent->store.lost && !agent->store.damaged)
		cli_warn("the parameters in %s were damaged, and have not been saved since",
			 agent->store.path);
	refused = (first ? apply_lss(agent, &set) : 0) ?: catalog_read(&agent->catalog) ?:
		  push_values(&agent->catalog, &everything, &set);
	if (catalog_is_stale(&agent->catalog)) {
		/* Its event follows, and boot-up waits for the next attempt. */
		refused = 0;
	} else if (refused >= 0) {
		signal_loss(agent);
		refused = canopen_ready(agent->device) ?: refused;
		if (refused >= 0)
			announce_ready(agent, set.count - refused, refused);
	}
	set_clear(&set);
	return refused < 0 ? cli_fail_library() : CLI_OK;
}

static void serve_request(struct agent *agent, const struct canopen_store_request *request)
{
	bool ends_loss = agent->parameters_lost && request->type != CANOPEN_EVENT_STORE;
	int values = save_serve(&agent->catalog, &agent->store, request,
				ends_loss ? EMCY_DATA_SET : 0);

	if (values < 0) {
		signal_loss(agent);
		return;
	}
	if (ends_loss)
		agent->parameters_lost = false;
	if (request->type == CANOPEN_EVENT_STORE)
		report_stored(agent->json, values);
	else if (request->type == CANOPEN_EVENT_SAVE)
		report_saved(agent->json, group_name(request->subindex), values);
	else
		report_restored(agent->json, group_name(request->subindex));
}

/* Returns false if none waits. A request about a new dictionary waits for that one's event. */
static bool serve_oldest_request(struct agent *agent)
{
	struct canopen_store_request request;

	if (!agent->catalog.queued || canopen_store_next(agent->device, &request) <= 0 ||
	    catalog_is_stale(&agent->catalog))
		return false;
	serve_request(agent, &request);
	return true;
}

/* A module of release 1.0 has no queue, and its event is all there is to know of a request. */
static void serve_event(struct agent *agent, const struct canopen_event *event)
{
	struct canopen_store_request request = {
		.token = event->token,
		.type = event->type,
		.subindex = event->object.subindex,
	};
	struct canopen_info info;

	if (canopen_get_info(agent->device, &info))
		return;
	request.node_id = info.node_id;
	serve_request(agent, &request);
}

/* Any of the lost events may have been a new dictionary's, or a request's. */
static int catch_up(struct agent *agent, uint64_t lost)
{
	int status = prepare_node(agent, false);

	while (!status && lost && serve_oldest_request(agent))
		lost--;
	return status;
}

static bool store_lss(struct store *store, struct stored_set *set,
		      const struct canopen_event *request)
{
	struct stored_set old = *set;
	bool lost = store->lost;

	set->node_id = request->lss.node_id;
	set->bitrate = request->lss.bitrate ?: set->bitrate;
	if (!store_prepare(store, set))
		return false;
	if (store_commit(store, lost))
		return true;
	store_revert(store, &old, lost);
	return false;
}

static void serve_lss_store(struct agent *agent, const struct canopen_event *request)
{
	struct stored_set set = {};
	bool done = store_follow_path(&agent->store) && store_load(&agent->store, &set) &&
		    store_lss(&agent->store, &set, request);

	if (canopen_reply(agent->device, request, done ? 0 : CANOPEN_ABORT_HARDWARE))
		cli_warn("cannot answer the %s request: %s", canopen_event_name(request->type),
			 canopen_last_error());
	if (done)
		report_lss(agent->json, "lss-stored", set.node_id, set.bitrate);
	set_clear(&set);
}

static int handle_event(struct agent *agent, const struct canopen_event *event)
{
	switch (event->type) {
	case CANOPEN_EVENT_OVERFLOW:
		return catch_up(agent, event->overflow.lost);
	case CANOPEN_EVENT_DICTIONARY:
		return prepare_node(agent, false);
	case CANOPEN_EVENT_RESET:
		signal_loss(agent);
		break;
	case CANOPEN_EVENT_SAVE:
	case CANOPEN_EVENT_RESTORE:
	case CANOPEN_EVENT_STORE:
		if (agent->catalog.queued)
			serve_oldest_request(agent);
		else
			serve_event(agent, event);
		break;
	case CANOPEN_EVENT_LSS_STORE:
		serve_lss_store(agent, event);
		break;
	case CANOPEN_EVENT_LSS_BITRATE:
		lss_schedule_switch(&agent->lss, event);
		break;
	}
	return CLI_OK;
}

static int serve(struct agent *agent)
{
	struct canopen_store_request request;
	int status, result;

	result = canopen_subscribe(agent->device, CANOPEN_EVENT_BIT(CANOPEN_EVENT_DICTIONARY) |
						  CANOPEN_EVENT_BIT(CANOPEN_EVENT_RESET)) ?:
		 canopen_set_roles(agent->device, CANOPEN_ROLE_AGENT);
	if (result == -EBUSY)
		return cli_fail("%s has an agent already", agent->name);
	/* Looking at the queue tells the node that this agent stores single entries too. */
	if (!result)
		canopen_store_next(agent->device, &request);
	status = result ? cli_fail_library() : prepare_node(agent, true);
	while (!status) {
		struct canopen_event event;
		int count = cli_wait_events(agent->device, &event, 1, lss_follow(&agent->lss));

		if (count < 0)
			return count == CLI_WAIT_STOPPED ? CLI_OK : CLI_FAILED;
		if (count)
			status = handle_event(agent, &event);
	}
	return status;
}

static int start_agent(const struct agent_options *options, struct canopen_device *device)
{
	struct agent agent = {
		.device = device,
		.name = options->link,
		.json = options->json,
		.ready_fd = options->ready_fd,
		.catalog.device = device,
		.lss = { .device = device, .name = options->link, .json = options->json },
	};
	int status;

	/* A log that has gone, or a limit on the size of files, must not end the service. */
	signal(SIGPIPE, SIG_IGN);
	signal(SIGXFSZ, SIG_IGN);
	if (cli_catch_stop() || !store_open(&agent.store, options->store, true))
		return CLI_FAILED;
	status = serve(&agent);
	store_close(&agent.store);
	free(agent.catalog.entries);
	return status;
}

int agent_run(const struct agent_options *options)
{
	struct canopen_device *device = canopen_open(options->link, 0);
	int status = device ? start_agent(options, device) : cli_fail_library();

	canopen_close(device);
	return status;
}

static int run_agent(const struct cli_call *call)
{
	const struct agent_options options = {
		.link = call->arguments[0],
		.store = cli_option(call, "store"),
		.json = call->json,
		.ready_fd = -1,
	};

	if (!options.store)
		return cli_usage(call, "--store must name a directory");
	return agent_run(&options);
}

const struct cli_command cli_agent = {
	.name = "agent",
	.synopsis = "DEV --store DIR [--json]",
	.summary = "keep stored parameters, and apply what LSS configures",
	.help = "Serves the master's store and restore requests (1010h, 1011h), and stores and\n"
		"applies the node-ID and bit rate that LSS gives. It runs until it is ended.\n"
		"Start it before the link goes up, and wait for its line that begins 'ready'.\n\n"
		"  --store DIR  this node's own directory, which is created if it is missing\n"
		"\nExample:\n"
		"  canopen agent canopen0 --store /var/lib/canopen/canopen0\n",
	.min_arguments = 1,
	.max_arguments = 1,
	.options = { { .name = "store", .takes_value = true } },
	.run = run_agent,
};
