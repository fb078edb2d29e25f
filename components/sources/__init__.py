"""The controls for each origin of data. Its module has a `LABEL`, its `KEY` in the study, and a `panel`."""
