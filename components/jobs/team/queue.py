"""The Celery app. A message holds only a job's id."""

from functools import cache
from pathlib import Path
from ssl import CERT_REQUIRED

from celery import Celery

from engine.cache import code_version, source_hash

TASK = "ballast.run"


@cache
def release() -> str:
    """Pickles pass only between processes with the same code."""
    return code_version()[:8] + source_hash(Path(__file__).parents[2])[:8]


@cache
def celery_at(url: str) -> Celery:
    app = Celery("ballast", broker=url, set_as_current=False)
    app.conf.update(
        task_default_queue=f"ballast-{release()}",
        task_ignore_result=True,
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_channel_error_retry=True,  # Or a Redis that refuses to write would end the worker.
        # The board sends again what is lost, so taking a message need write nothing to a Redis that is full.
        broker_transport_options={"socket_connect_timeout": 1, "socket_timeout": 5, "ack_emulation": False},
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        worker_redirect_stdouts=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        # A busy worker must not hold a job that an idle one could run.
        worker_disable_prefetch=True,
        worker_prefetch_multiplier=1,
    )
    if url.startswith("rediss:") and "ssl_cert_reqs" not in url:
        app.conf.broker_use_ssl = {"ssl_cert_reqs": CERT_REQUIRED}  # Left to itself, it trusts any server.
    return app
