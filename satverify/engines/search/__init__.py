"""The compiled search: its kernels, their input, and how they are compiled and called."""
