"""Shen and Zhang's robust scenario tree."""
