"""The controls for each origin of data. Each module has a `LABEL`, its `KEY` in the study, and a `panel`."""
