"""Start a Spark session from a master URL or a Spark Connect URL, and stop only what we started."""

import os
import re
import shutil
import socket
import warnings
from collections.abc import Callable
from typing import Any
from urllib.parse import urlsplit

from pyspark.sql import SparkSession

from fertsql.backends.warehouse import driver
from fertsql.base.errors import FertsqlError
from fertsql.base.secrets import redact

Session = tuple[Any, Callable[[], None]]  # and the function that releases it

_PORTS = {"sc": 15002, "spark": 7077}
_CONNECT_SECONDS = 15
_SETTINGS = {
    "spark.app.name": "fertsql",
    "spark.log.level": "OFF",  # a failure comes back as an exception
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
}
_users: dict[Any, int] = {}  # a process has one Spark context, which open surveys share


def start_session(url: str) -> Session:
    _require_listener(url)
    # Rows travel as Arrow, and never through PySpark's own use of pandas.
    warnings.filterwarnings("ignore", "PySpark does not yet fully support pandas")
    warnings.filterwarnings("ignore", r"\[RETRIES_EXCEEDED")  # an error follows, and says more
    try:
        return _remote(url) if url.startswith("sc://") else _classic(url)
    except FertsqlError:
        raise
    except Exception as error:  # from Py4J, gRPC or the launcher, which share no base class
        reason = cause(error)
    raise FertsqlError(
        f"Cannot start Spark: {reason}. Check the URL, and that Java is 17 or later."
    )


def cause(error: BaseException) -> str:
    """The line that says what went wrong, without Java's stack or any secret."""
    lines = [line.strip(": \t") for line in str(error).splitlines() if line.strip()]
    lines = [line for line in lines if not line.startswith("An error occurred while calling")]
    first = re.sub(r"^([a-z]\w*\.)+\w+: ", "", lines[0]) if lines else type(error).__name__
    return redact(first.partition(" SQLSTATE")[0])[:400].rstrip(".")


def _require_listener(url: str) -> None:
    """Spark itself would go on trying for minutes."""
    scheme = url.partition("://")[0]
    if scheme not in _PORTS or "," in url:  # several masters, of which some may be down
        return
    try:
        parts = urlsplit(url.partition(";")[0])
        host, port = parts.hostname, parts.port or _PORTS[scheme]
    except ValueError:
        host = None
    if not host or "@" in url.partition(";")[0]:
        raise FertsqlError(
            "Cannot read the Spark URL. Write it as spark://HOST:7077, or as sc://HOST:15002 "
            "with any token in SPARK_CONNECT_AUTHENTICATE_TOKEN."
        )
    if scheme == "sc" and any(name.lower().endswith("_proxy") for name in os.environ):
        return  # gRPC may go through the proxy, so only it can tell
    try:
        socket.create_connection((host, port), _CONNECT_SECONDS).close()
    except OSError as error:
        raise FertsqlError(
            f"Cannot connect to Spark at {host}:{port}: {error.strerror or error}. "
            "Check the host and port, and that the server is running."
        ) from None


def _remote(url: str) -> Session:
    driver("grpc", "Spark Connect", "spark")
    from pyspark.sql.connect.client.retries import DefaultPolicy
    from pyspark.sql.connect.session import SparkSession as RemoteSession

    session = RemoteSession(connection=url)  # not the builder, which makes it the active session
    session.client.set_retry_policies([DefaultPolicy(max_retries=4)])  # seconds, not ten minutes
    return session, session.stop


def _classic(url: str) -> Session:
    from pyspark import SparkContext

    context = SparkContext._active_spark_context
    if context is None:
        session = _new(url)
        context = session.sparkContext
        _users[context] = 0
    elif url in ("spark", context.master):
        session = SparkSession.builder.getOrCreate()
    else:
        raise FertsqlError(
            "This process already has a Spark session, with another master. "
            "Pass that session as the engine, or stop it first."
        )
    if context not in _users:
        return session, lambda: None
    _users[context] += 1

    def release() -> None:
        _users[context] -= 1
        if not _users[context]:
            del _users[context]
            session.stop()

    return session, release


def _new(url: str) -> SparkSession:
    if not (os.environ.get("JAVA_HOME") or shutil.which("java")):
        raise FertsqlError("Spark needs Java 17 or later. Install it, or set JAVA_HOME.")
    settings: dict[str, Any] = dict(_SETTINGS)
    if url != "spark":  # otherwise spark-defaults.conf or spark-submit decides
        settings["spark.master"] = url
    if url.startswith("local"):
        settings["spark.driver.host"] = settings["spark.driver.bindAddress"] = "127.0.0.1"
        settings["spark.sql.shuffle.partitions"] = str(os.cpu_count() or 1)  # and not 200
    return SparkSession.builder.config(map=settings).getOrCreate()


def is_ours(session: Any) -> bool:
    return vars(session).get("_sc") in _users
