// SPDX-License-Identifier: GPL-2.0
/*
 * Reading a stored set from the disk, and replacing it so that no crash can lose it.
 *
 * A damaged file may have to make way for one that holds no parameters, such as for LSS. An empty
 * file beside it, the loss mark, then remembers that the parameters are missing.
 */
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "store.h"

#define FILE_NAME	"parameters"
#define NEW_NAME	FILE_NAME ".new"
#define DAMAGED_NAME	FILE_NAME ".damaged-%u"
#define LOST_NAME	FILE_NAME ".lost"

static bool fail(const struct store *store, const char *action, const char *name)
{
	if (!store->quiet)
		cli_warn("cannot %s %s%s%s: %s", action, store->path, *name ? "/" : "", name,
			 strerror(errno));
	return false;
}

static int open_directory(const char *path)
{
	return open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
}

/* Opens a directory, making it and its parents first. A new one must survive a power cut too. */
static int make_directory(const char *path)
{
	int fd = open_directory(path), parent, error;
	char *copy;

	if (fd >= 0 || errno != ENOENT)
		return fd;
	copy = cli_need(strdup(path));
	parent = make_directory(dirname(copy));
	if (parent >= 0 && (!mkdir(path, 0755) || errno == EEXIST) && !fsync(parent))
		fd = open_directory(path);
	error = errno;
	if (parent >= 0)
		close(parent);
	free(copy);
	errno = error;
	return fd;
}

/* Closes the store if it fails. */
static bool lock_directory(struct store *store)
{
	if (faccessat(store->fd, ".", W_OK, AT_EACCESS))
		cli_warn("cannot write to %s: %m; every save will be aborted", store->path);
	if (!flock(store->fd, LOCK_EX | LOCK_NB))
		return true;
	if (errno == EWOULDBLOCK)
		cli_warn("%s is in use by another agent; each node needs its own directory",
			 store->path);
	else
		fail(store, "lock", "");
	store_close(store);
	return false;
}

bool store_open(struct store *store, const char *path, bool exclusive)
{
	*store = (struct store){ .path = path };
	store->fd = exclusive ? make_directory(path) : open_directory(path);
	if (store->fd < 0)
		return fail(store, "open the directory", "");
	return !exclusive || lock_directory(store);
}

static bool is_at_its_path(const struct store *store)
{
	struct stat held, named;

	return !fstat(store->fd, &held) && !stat(store->path, &named) &&
	       held.st_dev == named.st_dev && held.st_ino == named.st_ino;
}

/* A missing directory is not made again: its disk may be unmounted, and would hide the new one. */
bool store_follow_path(struct store *store)
{
	struct store successor = { .path = store->path };

	if (is_at_its_path(store))
		return true;
	successor.fd = open_directory(store->path);
	if (successor.fd < 0)
		return fail(store, "open the directory", "");
	/* Whoever put the directory there may not have flushed its name. */
	if (syncfs(successor.fd)) {
		fail(store, "flush", "");
		store_close(&successor);
		return false;
	}
	if (!lock_directory(&successor))
		return false;
	cli_warn("%s has been replaced; using the new directory", store->path);
	store_close(store);
	*store = successor;
	return true;
}

void store_close(struct store *store)
{
	close(store->fd);
}

/* Returns how many bytes there were, up to @room, or -1. */
static ssize_t read_all(int fd, char *bytes, size_t room)
{
	size_t done = 0;
	ssize_t part;

	do {
		part = read(fd, bytes + done, room - done);
		done += part;
	} while (part > 0 && done < room);
	return part < 0 ? -1 : (ssize_t)done;
}

static bool load_file(struct store *store, int fd, struct stored_set *set)
{
	const char *fault = "it is too large";
	struct stat status;

	if (fstat(fd, &status))
		return fail(store, "read", FILE_NAME);
	if (!S_ISREG(status.st_mode)) {
		fault = "it is no regular file";
	} else if (status.st_size <= (off_t)SET_FILE_MAX) {
		char *bytes = cli_need(malloc(status.st_size + 1));
		ssize_t size = read_all(fd, bytes, status.st_size);

		if (size < 0)
			fail(store, "read", FILE_NAME);
		else
			fault = set_decode(set, bytes, size);
		free(bytes);
		if (size < 0)
			return false;
	}
	store->damaged = fault;
	store->lost |= store->damaged;
	if (fault && !store->quiet)
		cli_warn("%s/" FILE_NAME " is damaged: %s; it is kept, but not used", store->path,
			 fault);
	return true;
}

static bool has_loss_mark(const struct store *store)
{
	struct stat status;

	return !fstatat(store->fd, LOST_NAME, &status, AT_SYMLINK_NOFOLLOW);
}

bool store_load(struct store *store, struct stored_set *set)
{
	bool loaded;
	int fd;

	*set = (struct stored_set){};
	store->damaged = false;
	store->lost = has_loss_mark(store);
	fd = openat(store->fd, FILE_NAME, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
	if (fd < 0)
		return errno == ENOENT || fail(store, "open", FILE_NAME);
	loaded = load_file(store, fd, set);
	close(fd);
	return loaded;
}

void store_peek(const char *path, struct stored_set *set)
{
	struct store store = { .path = path, .fd = open_directory(path), .quiet = true };

	*set = (struct stored_set){};
	if (store.fd < 0)
		return;
	store_load(&store, set);
	store_close(&store);
}

static bool write_new_file(const struct store *store, const char *bytes, size_t size)
{
	ssize_t part = 0;
	bool written;
	int fd;

	/* What a crash left behind is never written through: it could be a link to another file. */
	unlinkat(store->fd, NEW_NAME, 0);
	fd = openat(store->fd, NEW_NAME, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
	if (fd < 0)
		return fail(store, "create", NEW_NAME);
	for (size_t done = 0; part >= 0 && done < size; done += part)
		part = write(fd, bytes + done, size - done);
	written = (part >= 0 && !fsync(fd)) || fail(store, "write", NEW_NAME);
	return (!close(fd) || fail(store, "write", NEW_NAME)) && written;
}

static bool move_damaged_file(const struct store *store)
{
	char name[sizeof(DAMAGED_NAME) + 10];
	unsigned int number = 0;
	struct stat status;

	do {
		snprintf(name, sizeof(name), DAMAGED_NAME, ++number);
	} while (!fstatat(store->fd, name, &status, AT_SYMLINK_NOFOLLOW));
	if (errno != ENOENT || renameat(store->fd, FILE_NAME, store->fd, name))
		return fail(store, "keep the damaged file as", name);
	cli_warn("the damaged file is now %s/%s", store->path, name);
	return true;
}

static bool flush_directory(const struct store *store)
{
	return !fsync(store->fd) || fail(store, "flush", "");
}

static bool set_loss_mark(const struct store *store)
{
	int fd;

	if (has_loss_mark(store))
		return true;
	fd = openat(store->fd, LOST_NAME, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
	if (fd < 0)
		return fail(store, "create", LOST_NAME);
	close(fd);
	return flush_directory(store);
}

static bool clear_loss_mark(const struct store *store)
{
	if (!has_loss_mark(store))
		return true;
	if (unlinkat(store->fd, LOST_NAME, 0))
		return fail(store, "remove", LOST_NAME);
	return flush_directory(store);
}

void store_discard(struct store *store)
{
	unlinkat(store->fd, NEW_NAME, 0);
}

bool store_prepare(struct store *store, const struct stored_set *set)
{
	size_t size;
	void *bytes = set_encode(set, &size);
	bool written;

	if (!bytes) {
		cli_warn("the values to be stored exceed 64 MiB");
		return false;
	}
	written = write_new_file(store, bytes, size);
	free(bytes);
	if (!written)
		store_discard(store);
	return written;
}

/* The loss mark comes first and goes last, so that no crash in between hides a loss. */
static bool replace_file(struct store *store, bool lost)
{
	store->replaced = (!(lost || store->damaged) || set_loss_mark(store)) &&
			  (!store->damaged || move_damaged_file(store)) &&
			  (!renameat(store->fd, NEW_NAME, store->fd, FILE_NAME) ||
			   fail(store, "replace", FILE_NAME));
	if (!store->replaced) {
		store_discard(store);
		return false;
	}
	store->damaged = false;
	if (!flush_directory(store) || (!lost && !clear_loss_mark(store)))
		return false;
	store->lost = lost;
	return true;
}

bool store_commit(struct store *store, bool lost)
{
	if (!replace_file(store, lost))
		return false;
	if (is_at_its_path(store))
		return true;
	cli_warn("%s was replaced or removed meanwhile", store->path);
	return false;
}

void store_revert(struct store *store, const struct stored_set *set, bool lost)
{
	if (store->replaced && !(store_prepare(store, set) && replace_file(store, lost)))
		cli_warn("cannot put the old set back: %s/" FILE_NAME " may have the new one",
			 store->path);
}
