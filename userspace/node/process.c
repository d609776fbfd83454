// SPDX-License-Identifier: GPL-2.0
/*
 * The signals that end canopen-node are blocked, and every wait watches for them. So a step is
 * never cut short, and the program always gets to delete its link.
 *
 * The agent and the updater run in child processes, so that the node stays on the bus if one of
 * them is killed.
 */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "process.h"

#define LOCKS		"/run/canopen"
#define SYSTEM_PATH	"/usr/sbin:/sbin:/usr/bin:/bin"
#define NOT_RUN		127	/* the exit status for a failed exec, as in a shell */

static int stop_fd = -1;

int process_catch_stop(void)
{
	static const int optional[] = { SIGINT, SIGHUP };
	struct sigaction action;
	sigset_t signals;

	sigemptyset(&signals);
	sigaddset(&signals, SIGTERM);
	/* If the caller has chosen to ignore one of these, as nohup does, it stays ignored. */
	for (size_t i = 0; i < ARRAY_SIZE(optional); i++)
		if (sigaction(optional[i], NULL, &action) || action.sa_handler != SIG_IGN)
			sigaddset(&signals, optional[i]);
	stop_fd = signalfd(-1, &signals, SFD_CLOEXEC);
	if (stop_fd < 0 || sigprocmask(SIG_BLOCK, &signals, NULL))
		return cli_fail("cannot catch signals: %m");

	/* A log that has gone must not end the node. */
	signal(SIGPIPE, SIG_IGN);
	signal(SIGCHLD, SIG_DFL);
	return CLI_OK;
}

/* Returns CLI_OK when @fd can be read or the time has passed. Either may be -1 for none. */
static int await(int fd, int timeout_ms)
{
	struct pollfd watched[] = {
		{ .fd = stop_fd, .events = POLLIN },
		{ .fd = fd, .events = POLLIN },
	};

	if (TEMP_FAILURE_RETRY(poll(watched, ARRAY_SIZE(watched), timeout_ms)) < 0)
		return cli_fail("cannot wait: %m");
	return watched[0].revents ? NODE_STOPPED : CLI_OK;
}

int process_pause(int ms)
{
	return await(-1, ms);
}

int process_await(int fd)
{
	return await(fd, -1);
}

int process_open_lock(const char *kind, const char *name)
{
	char *path = cli_format(LOCKS "/%s-%s.lock", kind, name);
	int fd;

	/* If these fail for any reason but that the directory exists, open() fails too. */
	mkdir("/run", 0755);
	mkdir(LOCKS, 0755);
	fd = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
	if (fd < 0)
		cli_warn("cannot open %s: %m", path);
	free(path);
	return fd;
}

/* The child must not inherit the blocked signals, or nothing but SIGKILL could end it. */
static void become(const char *const *words)
{
	const char *given = getenv("PATH");
	sigset_t none;

	sigemptyset(&none);
	sigprocmask(SIG_SETMASK, &none, NULL);
	signal(SIGPIPE, SIG_DFL);
	setenv("PATH", given && *given ? cli_format("%s:" SYSTEM_PATH, given) : SYSTEM_PATH, 1);
	execvp(words[0], (char *const *)words);
	cli_warn("cannot run %s: %m", words[0]);
	_exit(NOT_RUN);
}

static int reap(pid_t pid)
{
	int status;

	if (TEMP_FAILURE_RETRY(waitpid(pid, &status, 0)) != pid || !WIFEXITED(status))
		return -1;
	return WEXITSTATUS(status) == NOT_RUN ? -1 : WEXITSTATUS(status);
}

int process_run_for_status(const char *const *words)
{
	pid_t pid = fork();

	if (pid < 0)
		cli_warn("cannot start %s: %m", words[0]);
	if (!pid)
		become(words);
	return pid > 0 ? reap(pid) : -1;
}

bool process_run(const char *const *words)
{
	return !process_run_for_status(words);
}

static void become_child(const struct child *child, const int *locks)
{
	char *name = cli_format("canopen-%s", child->role);

	/* A child that outlives a killed canopen-node must not lock the next one out. */
	for (; *locks >= 0; locks++)
		close(*locks);
	close(stop_fd);
	/* The unit is ready when the link is up, which is later than any child. */
	unsetenv("NOTIFY_SOCKET");
	prctl(PR_SET_NAME, name);
	free(name);
}

int child_start(struct child *child, const struct config *config, const char *link,
		const int *locks)
{
	int ends[2], status;
	char byte;
	pid_t pid;

	if (pipe2(ends, O_CLOEXEC))
		return cli_fail("cannot start the %s: %m", child->role);
	fflush(stdout);
	pid = fork();
	if (!pid) {
		become_child(child, locks);
		_exit(child->run(config, link, ends[1]));
	}
	close(ends[1]);
	if (pid < 0) {
		close(ends[0]);
		return cli_fail("cannot start the %s: %m", child->role);
	}
	child->pid = pid;
	child->pipe = ends[0];
	status = await(child->pipe, -1);
	if (status || read(child->pipe, &byte, 1) == 1)
		return status;
	child_stop(child);
	return CLI_FAILED;
}

int children_await_end(struct child *children, size_t count)
{
	struct pollfd watched[CHILDREN_MAX + 1];

	for (size_t i = 0; i < count; i++) {
		if (!children[i].pid)
			return CLI_OK;
		watched[i] = (struct pollfd){ .fd = children[i].pipe, .events = POLLIN };
	}
	watched[count] = (struct pollfd){ .fd = stop_fd, .events = POLLIN };
	if (TEMP_FAILURE_RETRY(poll(watched, count + 1, -1)) < 0)
		return cli_fail("cannot wait: %m");
	for (size_t i = 0; i < count; i++)
		if (watched[i].revents)
			child_stop(&children[i]);
	return watched[count].revents ? NODE_STOPPED : CLI_OK;
}

void child_stop(struct child *child)
{
	if (!child->pid)
		return;
	kill(child->pid, SIGTERM);
	reap(child->pid);
	close(child->pipe);
	child->pid = 0;
}
