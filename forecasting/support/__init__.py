"""Threads, native libraries and text columns."""
