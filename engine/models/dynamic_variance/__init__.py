"""Kuhn, Parpas, Rustem and Fonseca's dynamic mean–variance under rival models."""
