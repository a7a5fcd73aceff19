"""Imports the product once, then forks an `ftr` command for each request from `warm_start`."""

import gc
import json
import os
import signal
import socket
import sys


def _import_everything():
    import cli.main

    cli.main.use_one_maths_thread()
    gc.disable()
    cli.main.build()
    from sqlalchemy.orm import configure_mappers

    import cli.sandbox
    import cli.serving
    import workers.worker  # noqa: F401
    from api.graphql_schema import build_schema
    from services.catalogue import load_services

    load_services()
    build_schema()
    configure_mappers()
    gc.freeze()
    gc.enable()


def _next_command(requests):
    """Returns only in a new process, which is set up as the request asks."""
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while True:
        message, files, _, _ = socket.recv_fds(requests, 2**20, 4)
        if not message:
            os._exit(0)
        if not os.fork():
            break
        for file in files:
            os.close(file)
    requests.close()
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    report, *streams = files
    if pid := os.fork():
        # Only a parent can learn a process's exit status, so each command has one to report it.
        try:
            os.write(report, b"%d\n" % pid)
            os.write(report, b"%d\n" % os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
        finally:
            os._exit(0)
    for number, stream in enumerate(streams):
        os.dup2(stream, number)
    for file in files:
        os.close(file)
    request = json.loads(message)
    os.chdir(request["cwd"])
    os.umask(request["umask"])
    os.environ.clear()
    os.environ.update(request["env"])
    sys.argv = ["ftr", *request["arguments"]]


if __name__ == "__main__":
    _import_everything()
    _next_command(socket.socket(fileno=int(sys.argv[1])))
    from cli.main import main

    main()
