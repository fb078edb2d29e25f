"""The guard is tried on mocks, so that nothing could leave even if it were broken."""

from unittest.mock import Mock

import pytest

from tests.data import network_guard


@pytest.mark.parametrize(
    ("host_of", "arguments"),
    [
        (network_guard._address_host, (Mock(), ("192.0.2.1", 443))),
        (network_guard._looked_up_host, ("example.invalid", 443)),
        (network_guard._url_host, (Mock(), "GET", "https://example.invalid/chart")),
    ],
)
def test_other_hosts_are_refused_and_fail_the_test(host_of, arguments):
    call = Mock()
    with pytest.raises(network_guard.NetworkUseError):
        network_guard.guarded(call, host_of)(*arguments)
    call.assert_not_called()
    with pytest.raises(AssertionError, match="tried to reach"):
        network_guard.check()


@pytest.mark.parametrize("address", [("127.0.0.1", 8050), ("::1", 8050), ("localhost", 8050), "a.socket"])
def test_loopback_passes(address):
    call = Mock(return_value="connected")
    assert network_guard.guarded(call, network_guard._address_host)(Mock(), address) == "connected"
