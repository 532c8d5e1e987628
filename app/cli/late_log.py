"""Starts the log with a command's first record, so that one that only reads neither loads nor fills it."""

import logging


class _Starter(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        from app import log

        log.start()  # its handler takes the place of this one
        for handler in logging.getLogger("app").handlers:
            handler.handle(record)


def start_log_when_needed() -> None:
    logger = logging.getLogger("app")
    logger.handlers = [_Starter()]
    logger.setLevel(logging.INFO)
