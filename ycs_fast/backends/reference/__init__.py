"""The twins of the kernels in plain Python, to which the tests hold every other back end."""
