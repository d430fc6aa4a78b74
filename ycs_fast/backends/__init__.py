"""Decoding and breeding whole populations. Only this package knows that kernels exist."""
