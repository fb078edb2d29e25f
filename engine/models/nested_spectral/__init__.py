"""Many stages, each judged by its worst spectral risk, after Tsang, Sit and Wong."""
