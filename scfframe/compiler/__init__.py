"""Trace ordinary Python arithmetic, differentiate it, and compile it to machine code."""
