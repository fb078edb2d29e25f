"""Saved studies as rows and as files. Here a study is only JSON, and its data only bytes under their hash."""
