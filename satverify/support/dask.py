"""Reaching a Dask cluster, for a batch or for the parts of one question."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from satverify.support.errors import InputError, quote, require

_CONNECT_SECONDS = 10
_GREETINGS = 3


class Sealed:
    """Keeps Dask from looking inside some work for tasks of its own."""

    def __init__(self, *content: Any) -> None:
        self.content = content


@contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """A client for a scheduler's address. A client that is given stays open afterwards."""
    distributed = require("distributed", "dask", "a Dask cluster")
    if not isinstance(scheduler, str | distributed.Client):
        raise InputError(f"the scheduler must be an address or a Dask client, not {quote(scheduler)}")
    with ExitStack() as stack:
        client = scheduler
        if isinstance(scheduler, str):
            # A client that loses its scheduler logs tracebacks; `reaching` says it in one line.
            logger = logging.getLogger("distributed")
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
            client = stack.enter_context(_client(distributed, scheduler))
        yield client


def _client(distributed: Any, address: str) -> Any:
    """Dask asserts that its greeting comes alone, but a message to all clients may come with it."""
    failure = f"cannot reach a Dask scheduler at {quote(address)}"
    for _ in range(_GREETINGS):
        client = object.__new__(distributed.Client)  # so that it can be closed if it fails to start
        try:
            client.__init__(address, timeout=_CONNECT_SECONDS, set_as_default=False)
            return client
        except AssertionError:
            client.close()
        except (OSError, ValueError) as error:
            raise InputError(f"{failure}: {error}") from None
    raise InputError(f"{failure}: its greeting was interrupted {_GREETINGS} times")


@contextmanager
def reaching(client: Any, advice: str) -> Iterator[None]:
    """Tell a lost scheduler from other failures, and give some advice then."""
    try:
        if client.status != "running":
            raise ConnectionError
        yield
    except Exception as error:
        if client.status == "running" and not isinstance(error, OSError):
            raise
        raise InputError(f"the Dask scheduler is gone. {advice}") from None
