"""Signs that figures are wrong, each named with its asset and dates, and with a repair where there is one."""
