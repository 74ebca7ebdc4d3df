"""Errors and erasures in Reed–Solomon words, whether they are whole codes or the lines of a larger one."""
