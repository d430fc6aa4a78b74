"""Comparisons of ycs_fast with its peers. Run each as ``python -m bench.NAME``."""
