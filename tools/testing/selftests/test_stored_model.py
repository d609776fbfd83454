# SPDX-License-Identifier: GPL-2.0
"""Saves, restores, aborts, stalls, kills and resets, mixed: stored_model.py has the rules."""

import pytest
from stored import Controller
from stored_model import play


@pytest.mark.heavy
def test_the_stored_set_is_always_one_that_was_asked_for(make_node, spawn, wire, tmp_path):
    play(Controller(make_node, spawn, wire, tmp_path), seed=1010, rounds=60)
