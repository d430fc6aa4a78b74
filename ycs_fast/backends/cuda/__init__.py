"""The back end that works on a CUDA device, through CuPy."""
