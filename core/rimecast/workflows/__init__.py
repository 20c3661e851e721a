"""One function for each thing a user does; pages and commands call nothing else.

Those that touch stored data take a `Workspace` first. This file imports nothing, so that file commands start fast.
"""
