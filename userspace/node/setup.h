/* SPDX-License-Identifier: GPL-2.0 */
/* Applying a node's configuration. Each call prints its failure, and returns an exit status. */
#ifndef CANOPEN_NODE_SETUP_H
#define CANOPEN_NODE_SETUP_H

#include "config.h"

/* Replaces the file's node-ID with one that a master has stored through LSS. */
void setup_prefer_stored(struct config *config);

/* Reads the dictionary, if the file names one, and loads it nowhere. */
int setup_check_dictionary(const struct config *config);

/* Creates the link, with its settings and dictionary. Sets *@ifindex as soon as the link exists. */
int setup_link(const struct config *config, unsigned int *ifindex);

/* Gives the CAN interface its settings, which may leave it down. A stored bit rate wins. */
int setup_interface(const struct config *config);

#endif
